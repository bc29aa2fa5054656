@echo off
rem Usage: packaging\bundle.cmd [PYINSTALLER ARGUMENT...]
rem Installs whatever is missing, then builds the stand-alone program in dist\ofbstudio.
call "%~dp0setup.cmd" bundle
if errorlevel 1 exit /b 2
setlocal
pushd "%~dp0.."
.venv\Scripts\python.exe -m PyInstaller --noconfirm --clean --log-level ERROR %* packaging\ofbstudio.spec
set status=%errorlevel%
popd
exit /b %status%
