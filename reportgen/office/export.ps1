# Saves a Word file as PDF and notes its bookmarks' sheets, or saves an older document as DOCX.
# word.py sets the variables.
# No double quotes here: the text is passed as one argument.
$ErrorActionPreference = 'Stop'
function Get-Hidden {
    @(Get-Process WINWORD -ErrorAction SilentlyContinue |
        Where-Object { $_.MainWindowHandle -eq 0 } | ForEach-Object { $_.Id })
}
function Write-Reason($reason) {
    $text = [Text.Encoding]::UTF8.GetBytes($reason)
    [Console]::OpenStandardError().Write($text, 0, $text.Length)
}
$before = @(Get-Process WINWORD -ErrorAction SilentlyContinue | ForEach-Object { $_.Id })
try {
    $word = New-Object -ComObject Word.Application
    $busy = $word.Visible -or $word.Documents.Count -gt 0
} catch {
    Write-Reason $_.Exception.Message
    exit 2
}
if ($busy) {
    # This instance is somebody's: leave it as it is.
    exit 3
}
$started = @(Get-Hidden | Where-Object { $before -notcontains $_ })
if ($started.Count -eq 1) {
    [IO.File]::WriteAllText($env:REPORTGEN_INSTANCE, [string]$started[0])
}
$alerts = $word.DisplayAlerts
$security = $word.AutomationSecurity
$document = $null
$code = 0
try {
    # wdAlertsNone, msoAutomationSecurityForceDisable
    $word.DisplayAlerts = 0
    $word.AutomationSecurity = 3
    # FileName, ConfirmConversions, ReadOnly, AddToRecentFiles, and a password: with none, Word
    # would wait for one to be typed if the file is locked
    $document = $word.Documents.Open($env:REPORTGEN_DOCX, $false, $true, $false, 'none')
    if ($env:REPORTGEN_COPY) {
        # wdFormatDocumentDefault
        $document.SaveAs2($env:REPORTGEN_COPY, 16)
    } else {
        $document.Repaginate()
        $document.Bookmarks.ShowHidden = $true
        $sheets = foreach ($name in [IO.File]::ReadAllLines($env:REPORTGEN_BOOKMARKS)) {
            $start = $document.Bookmarks.Item($name).Start
            # wdActiveEndPageNumber
            $name + ' ' + $document.Range($start, $start).Information(3)
        }
        # wdExportFormatPDF, not opened, for print, all pages, no markup, with properties,
        # with rights, wdExportCreateHeadingBookmarks
        $document.ExportAsFixedFormat($env:REPORTGEN_PDF, 17, $false, 0, 0, 1, 1, 0, $true, $true, 1)
        [IO.File]::WriteAllLines($env:REPORTGEN_SHEETS, [string[]]$sheets)
    }
} catch {
    Write-Reason $_.Exception.Message
    $code = 1
} finally {
    if ($document) {
        $document.Saved = $true
        $document.Close()
    }
    $word.DisplayAlerts = $alerts
    $word.AutomationSecurity = $security
    if ($word.Documents.Count -eq 0) {
        $word.NormalTemplate.Saved = $true
        $word.Quit()
    } else {
        # Windows may hand a file that the user opens meanwhile to this instance.
        $word.Visible = $true
    }
    [IO.File]::Delete($env:REPORTGEN_INSTANCE)
}
exit $code
