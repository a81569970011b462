@echo off
rem Double-click this on Windows.
pushd "%~dp0"
set "PYTHON=python"
py -3 -c "" >nul 2>nul && set "PYTHON=py -3"
%PYTHON% -c "" >nul 2>nul || (
  echo QueueMap needs Python. Get it from python.org, then double-click this again.
  pause
  exit /b 1
)
%PYTHON% run.py %* || pause
