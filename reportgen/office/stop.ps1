# Ends the instance of Word that export.ps1 started, unless it has since shown a window.
$id = [int][IO.File]::ReadAllText($env:REPORTGEN_INSTANCE)
Get-Process -Id $id -ErrorAction SilentlyContinue |
    Where-Object { $_.ProcessName -eq 'WINWORD' -and $_.MainWindowHandle -eq 0 } |
    Stop-Process -Force
