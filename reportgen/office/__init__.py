"""Drives Word or LibreOffice, to convert a document or to print one."""
