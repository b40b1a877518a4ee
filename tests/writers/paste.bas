' Pastes chapter.docx over the word HERE in volume.docx, updates everything and prints it.
Sub Paste
    On Error GoTo Finish
    Dim hidden(0) As New com.sun.star.beans.PropertyValue
    Dim asPdf(0) As New com.sun.star.beans.PropertyValue
    hidden(0).Name = "Hidden"
    hidden(0).Value = True
    asPdf(0).Name = "FilterName"
    asPdf(0).Value = "writer_pdf_Export"
    folder = Environ("PASTE_FOLDER")
    volume = StarDesktop.loadComponentFromURL(folder & "/volume.docx", "_blank", 0, hidden())
    chapter = StarDesktop.loadComponentFromURL(folder & "/chapter.docx", "_blank", 0, hidden())
    ' All but the title page, which is a table.
    blocks = chapter.Text.createEnumeration()
    blocks.nextElement()
    text = chapter.Text.createTextCursorByRange(blocks.nextElement().End)
    text.gotoEnd(True)
    chapter.CurrentController.select(text)
    copied = chapter.CurrentController.getTransferable()
    search = volume.createSearchDescriptor()
    search.SearchString = "HERE"
    volume.CurrentController.select(volume.findFirst(search))
    volume.CurrentController.insertTransferable(copied)
    For pass = 1 To 2
        volume.TextFields.refresh()
        For i = 0 To volume.DocumentIndexes.Count - 1
            volume.DocumentIndexes.getByIndex(i).update()
        Next
    Next
    volume.storeToURL(folder & "/pasted.pdf", asPdf())
Finish:
    If Err Then
        Open folder & "/error.txt" For Output As #1
        Print #1, "Line " & Erl & ": " & Error$
        Close #1
    End If
    StarDesktop.terminate()
End Sub
