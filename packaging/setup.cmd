@echo off
rem Usage: call setup.cmd [EXTRA]
rem The set-up that the Windows scripts share: it finds a Python to run environment.py with.
setlocal
set "own=%~dp0..\.venv\Scripts\python.exe"
if not exist "%own%" goto find
"%own%" -I "%~dp0environment.py" --is-ready %1 2>nul
if "%errorlevel%"=="0" exit /b 0

:find
set "is_recent=import sys; sys.exit(min(sys.version_info[:2], (3, 11)) != (3, 11))"
if defined PYTHON goto named
set "found=python"
%found% -c "%is_recent%" >nul 2>nul
if "%errorlevel%"=="0" goto install
set "found=py -3"
%found% -c "%is_recent%" >nul 2>nul
if "%errorlevel%"=="0" goto install
goto missing

:named
set found="%PYTHON:"=%"
%found% -c "%is_recent%" >nul 2>nul
if not "%errorlevel%"=="0" goto missing

:install
%found% -I "%~dp0environment.py" %1
exit /b %errorlevel%

:missing
echo ofbstudio: Python 3.11 or later is needed. Install it from python.org, then run this again.>&2
echo If it is not on the PATH, name it: set PYTHON=C:\path\to\python.exe>&2
exit /b 2
