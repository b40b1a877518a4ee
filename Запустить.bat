@echo off
rem Sets the program up on first use, then opens its page. Keep this file in cp866 with CRLF.
chcp 866 >nul
title reportgen
pushd "%~dp0"
if not exist run.py goto packed

rem The Microsoft Store's stand-in for a missing Python is found too, but fails this.
set "PYTHON=py -3"
call %PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>nul
if "%errorlevel%"=="0" goto start
set "PYTHON=python"
call %PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>nul
if "%errorlevel%"=="0" goto start

echo Для работы программы нужен Python 3.11 или новее, а он не найден.
echo 1. Скачайте 64-разрядный Python с сайта https://www.python.org/downloads/
echo 2. Установите его. Если это Python install manager, откройте его и согласитесь установить Python.
echo 3. Снова дважды щелкните этот файл.
goto failed

:packed
echo Сначала распакуйте всю папку программы из архива, затем запустите этот файл из нее.
goto failed

:start
echo Программа запускается. Страница откроется в браузере.
call %PYTHON% run.py serve %*
if "%errorlevel%"=="0" exit /b 0

:failed
pause
exit /b 1
