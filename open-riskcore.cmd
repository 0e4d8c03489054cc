@echo off
rem Double-click to open a study in the browser, or drop a study's folder on this file.
rem The first time, bootstrap.py installs the libraries beside it. That needs no admin rights.
setlocal
set "study=%~1"
if defined study goto open
echo Skriv ett namn, eller dra hit en utredningsmapp. Tryck sedan Retur.
set /p "study=Utredning: "
if not defined study exit /b
set "study=%study:"=%"
if not exist "%study%\" set "study=%USERPROFILE%\riskcore\%study%"

:open
set "python=python"
py -3 -c "" >nul 2>nul
if not errorlevel 1 set "python=py -3"
%python% "%~dp0bootstrap.py" riskcore open "%study%\."
if errorlevel 1 pause
