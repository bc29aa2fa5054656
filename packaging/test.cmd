@echo off
rem Usage: packaging\test.cmd [PYTEST ARGUMENT...]
rem Installs the Python packages that are missing, then runs the tests. Those that need another
rem program, such as a compiler, are skipped without it. Paths are relative to the checkout.
call "%~dp0setup.cmd" test
if errorlevel 1 exit /b 2
setlocal
pushd "%~dp0.."
.venv\Scripts\python.exe -m pytest -n 2 %*
set status=%errorlevel%
popd
exit /b %status%
