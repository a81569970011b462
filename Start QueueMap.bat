@echo off
rem Double-click this on Windows.
pushd "%~dp0"
set "PYTHON=py -3"
%PYTHON% -c "" >nul 2>nul
if not %errorlevel%==0 set "PYTHON=python"
%PYTHON% -c "" >nul 2>nul
if not %errorlevel%==0 (
  echo QueueMap needs Python. Get it from python.org, then double-click this again.
  pause
  exit /b 1
)
%PYTHON% run.py %*
if not %errorlevel%==0 pause
