"""The text of each format of a report."""

import html
import io
import re

import docx
import pypdf


def plain(text):
    return " ".join(text.split())


def html_text(data):
    body = data.decode().partition("<body>")[2]
    body = re.sub(r"<math.*?</math>", " ", body, flags=re.DOTALL)
    return plain(html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"</(p|t[dh]|li|h\d)>", " ", body))))


def pdf_text(data):
    return plain(" ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(data)).pages))


def docx_text(data):
    document = docx.Document(io.BytesIO(data))
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    return plain(" ".join([*(paragraph.text for paragraph in document.paragraphs), *cells]))


TEXT_OF = {"html": html_text, "pdf": pdf_text, "docx": docx_text}
