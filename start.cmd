@echo off
rem For Windows: a double click installs depotair beside this file if need be, and opens its page.
chcp 65001 >nul
cd /d "%~dp0"
fc /b pyproject.toml .venv\installed.toml >nul 2>&1 && goto run

set PYTHON=py -3
%PYTHON% --version >nul 2>&1 || set PYTHON=python
%PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1 || goto no_python
echo Идёт установка, это займёт несколько минут. Installing takes a few minutes.
%PYTHON% -m venv .venv || goto failed
.venv\Scripts\python -m pip install --quiet --disable-pip-version-check --editable . || goto failed
copy /y pyproject.toml .venv\installed.toml >nul

:run
.venv\Scripts\python -m depotair start %* || pause
exit /b

:no_python
echo Нужен Python 3.11 или новее. Установите его с python.org и запустите этот файл снова.
echo Install Python 3.11 or later from python.org, and run this file again.
pause
exit /b 2

:failed
echo Установить не удалось. Проверьте, что архив распакован и есть доступ в интернет.
echo Installing failed. Check that the archive is unpacked, and that the internet can be reached.
pause
exit /b 2
