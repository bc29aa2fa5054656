@echo off
rem Usage: packaging\run.cmd [ARGUMENT...]
rem Installs whatever is missing, then runs ofbstudio with these arguments.
call "%~dp0setup.cmd"
if errorlevel 1 exit /b 2
"%~dp0..\.venv\Scripts\python.exe" -P -m ofbstudio %*
exit /b %errorlevel%
