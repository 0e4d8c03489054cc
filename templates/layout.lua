-- Turns the chapters' classes into each format's own layout. Numbering is done before pandoc.

local WORD_STYLES = {
  ["cover-logo"] = "Cover Logo", ["cover-kind"] = "Subtitle", ["cover-title"] = "Title",
  ["cover-note"] = "Cover Note", ["cover-facts"] = "Cover Facts", 
  ["cover-heading"] = "Cover Heading", ["front-heading"] = "Front Heading",
  ["contents-1"] = "toc 1", ["contents-2"] = "toc 2", verdict = "Verdict", prompt = "Prompt", work = "Bibliography",
  code = "Verbatim Char",
  ["zone-low"] = "Zone Low", ["zone-alarp"] = "Zone ALARP", ["zone-intolerable"] = "Zone Intolerable",
}
local SHORT_TABLE_ROWS = 6
-- With more text than this, a few rows are tall enough to leave a hole before them.
local SHORT_TABLE_LETTERS = 650
-- Of a longer table, on either side of a page break.
local FEWEST_ROWS = 3
-- A table with more rows than this carries twice as many over to its last page.
local LONG_TABLE_ROWS = 8
-- The last page has at least this much text, which is about a quarter of a page.
local FEWEST_LAST_LETTERS = 700

local function typst(text) return pandoc.RawInline("typst", text) end
local function typst_block(text) return pandoc.RawBlock("typst", text) end
local function quoted(text) return '"' .. text:gsub('[\\"]', "\\%0"):gsub("\n", " ") .. '"' end

local function typst_math(math, block, alt)
  local source = pandoc.write(pandoc.Pandoc({ pandoc.Plain({ math }) }), "typst", { wrap_text = "none" })
  return ("math.equation(block: %s, alt: %s, (%s).body)"):format(block, quoted(alt), source)
end

local common = {
  Div = function(div)
    div.content = div.content:map(function(b) return b.t == "Plain" and pandoc.Para(b.content) or b end)
    return div
  end,
  Span = function(span)
    if span.classes[1] == "emphasis" then return pandoc.Emph(span.content) end
    if span.classes[1] == "strong" then return pandoc.Strong(span.content) end
    if span.classes[1] == "sup" then return pandoc.Superscript(span.content) end
    if span.classes[1] == "sub" then return pandoc.Subscript(span.content) end
    if span.classes[1] == "note" then return pandoc.Note(pandoc.Para(span.content)) end
    if span.classes[1] == "plain" then return span.content end
  end,
}

local function leads_up_to(block)
  return block and (block.t == "BulletList" or (block.t == "Div" and block.classes[1] == "equation"))
end

-- A sentence stays on the page of the equation or list that it leads up to.
local function keep_with_next(blocks)
  local result = pandoc.Blocks({})
  for index, block in ipairs(blocks) do
    local leads = leads_up_to(blocks[index + 1])
    local sticky = { typst_block("#block(sticky: true)["), block, typst_block("]") }
    result:extend(block.t == "Para" and leads and sticky or { block })
  end
  return result
end

-- A figure may give way to the text after it, unless its section ends there. It may also rise to
-- just after its section's first paragraph. One that a heading leads up to stays as it is.
local function movable_figures(document)
  local blocks, count = pandoc.Blocks({}), 0
  local higher -- where in `blocks` the next figure may rise to
  for index, block in ipairs(document.blocks) do
    local before, after = document.blocks[index - 1], document.blocks[index + 1]
    if block.t == "Figure" then
      count = count + 1
      local last = not after or after.t == "Header" or (after.t == "Div" and after.classes[1] == "page-break")
      local free = before ~= nil and before.t ~= "Header"
      local may_rise = higher ~= nil and higher <= #blocks
      local early = { typst_block(("#let figure-%d(picture-scale) = ["):format(count)), block, typst_block("]") }
      if may_rise then table.insert(early, typst_block(("#risen(%d, figure-%d)"):format(count, count))) end
      local at = may_rise and higher or #blocks + 1
      for step, own in ipairs(early) do blocks:insert(at + step - 1, own) end
      blocks:insert(typst_block(("#movable(%d, figure-%d, free: %s, may-float: %s)"):format(count, count, free, not last)))
      higher = nil
    else
      blocks:insert(block)
      if block.t == "Header" then higher = nil end
      if block.t == "Para" and before and before.t == "Header" and not leads_up_to(after) then higher = #blocks + 1 end
    end
  end
  return pandoc.Pandoc(blocks, document.meta)
end

-- The last sections stay together, so that the last page has more than a few lines.
local function full_last_page(document)
  local blocks, letters = document.blocks, 0
  for index = #blocks, 2, -1 do
    local block = blocks[index]
    -- A figure, which is raw by now, and a page break cannot be inside a block.
    if block.t == "RawBlock" or (block.t == "Div" and block.classes[1] == "page-break") then return end
    letters = letters + #pandoc.utils.stringify(block)
    if block.t == "Header" and blocks[index - 1].t ~= "Header" and letters >= FEWEST_LAST_LETTERS then
      blocks:insert(index, typst_block("#last-sections["))
      blocks:insert(typst_block("]"))
      return document
    end
  end
end

local in_appendices = false

local for_typst = {
  -- As a string, text cannot be taken for markup, whatever pandoc's writer leaves unescaped.
  Str = function(str)
    if str.text:find("[!-+%-./:-@[-`{-~]") and not str.text:find("^[%a\128-\255]+%.$") then
      return typst("#" .. quoted(str.text) .. ";")
    end
  end,
  Math = function(math)
    if math.mathtype == "InlineMath" then return typst("#" .. typst_math(math, "false", math.text) .. ";") end
  end,
  Image = function(image)
    local alt = image.attributes.alt or pandoc.utils.stringify(image.caption)
    return typst(("#image(%s, width: %s * picture-scale, alt: %s);"):format(
      quoted(image.src), image.attributes.width or "100%", quoted(alt)))
  end,
  Span = function(span)
    if span.classes[1] then
      return { typst("#role(" .. quoted(span.classes[1]) .. ")["), pandoc.Span(span.content), typst("];") }
    end
  end,
  Header = function(header)
    if header.classes[1] == "appendix" and not in_appendices then
      in_appendices = true
      return { typst_block("#show: appendices"), header }
    end
  end,
  Table = function(tbl)
    local rows = tbl.bodies[1] and tbl.bodies[1].body or {}
    local letters = #pandoc.utils.stringify(tbl)
    if #rows < 3 or (#rows <= SHORT_TABLE_ROWS and letters <= SHORT_TABLE_LETTERS) then
      return { typst_block("#block(breakable: false, above: 1.5em, below: 1.6em)["), tbl, typst_block("]") }
    end
    -- Typst breaks no page inside a table's footer.
    local last_rows = letters / #rows > SHORT_TABLE_LETTERS / SHORT_TABLE_ROWS and 1 or FEWEST_ROWS
    for _ = 1, last_rows * (#rows > LONG_TABLE_ROWS and 2 or 1) do tbl.foot.rows:insert(1, rows:remove()) end
    tbl.foot.rows[#tbl.foot.rows].cells[1].contents:insert(typst_block("#metadata(none)<table-end>"))
    local label = tbl.caption.long[1] and tbl.caption.long[1].content:find_if(function(it) return it.t == "Span" end)
    if label and tbl.head.rows[1] then
      tbl.head.rows[1].cells[1].contents:insert(1, pandoc.Plain({ typst("#continued["), label, typst("];") }))
    end
    return { typst_block("#room-for-rows()"), tbl }
  end,
  Div = function(div)
    local class = div.classes[1]
    local anchor = div.identifier ~= "" and " <" .. div.identifier .. ">" or ""
    if class == "contents" then return typst_block("#contents()") end
    if class == "equation" then
      local math = typst_math(div.content[1].content[1], "true", div.attributes.alt)
      return typst_block(("#numbered(%s, %s)%s"):format(quoted(div.attributes.number), math, anchor))
    end
    if class then
      div.content:insert(1, typst_block("#role(" .. quoted(class) .. ")["))
      div.content:insert(typst_block("]" .. anchor))
      return div.content
    end
  end,
}

local function word_style(element)
  element.attributes["custom-style"] = WORD_STYLES[element.classes[1]] or element.attributes["custom-style"]
  return element
end

local function xml(text) return pandoc.RawInline("openxml", text) end

local function field(code, shown)
  local function mark(kind) return xml('<w:r><w:fldChar w:fldCharType="' .. kind .. '"/></w:r>') end
  local instruction = xml('<w:r><w:instrText xml:space="preserve"> ' .. code .. " </w:instrText></w:r>")
  return pandoc.Inlines({ mark("begin"), instruction, mark("separate"), shown, mark("end") })
end

-- The bookmark of each label that has a number, for REF fields.
local bookmarks, next_bookmark = {}, 900000

local function bookmarked(label, content)
  next_bookmark = next_bookmark + 1
  bookmarks[label] = "_Ref" .. next_bookmark
  return pandoc.Inlines(xml(('<w:bookmarkStart w:id="%d" w:name="%s"/>'):format(next_bookmark, bookmarks[label])))
    .. content .. pandoc.Inlines({ xml(('<w:bookmarkEnd w:id="%d"/>'):format(next_bookmark)) })
end

-- LibreOffice does not start a series again at a chapter, as Word does, unless it is told to.
local function restart(series)
  local function run(content) return "<w:r><w:rPr><w:vanish/></w:rPr>" .. content .. "</w:r>" end
  local function mark(kind) return run('<w:fldChar w:fldCharType="' .. kind .. '"/>') end
  return mark("begin") .. run("<w:instrText>SEQ " .. series .. " \\r 0 \\h</w:instrText>") .. mark("separate") .. mark("end")
end

local RESTARTS = pandoc.RawBlock("openxml", "<w:p><w:pPr><w:keepNext/><w:rPr><w:vanish/></w:rPr></w:pPr>"
  .. restart("Figur") .. restart("Tabell") .. restart("Ekvation") .. "</w:p>")

local function counted(label, series, number)
  local chapter, count = number:match("^(.*)%.(%d+)$")
  if not chapter then return bookmarked(label, field("SEQ " .. series .. " \\* ARABIC", number)) end
  local lead = field("STYLEREF 1 \\s", chapter)
  return bookmarked(label, lead .. pandoc.Inlines(".") .. field("SEQ " .. series .. " \\* ARABIC \\s 1", count))
end

local function counted_caption(element)
  local line = element.caption.long[1]
  local lead = line and line.content[1]
  if lead and lead.t == "Span" and lead.classes[1] == "label" then
    local word, number = pandoc.utils.stringify(lead):match("^(%a+)\u{a0}(.+)$")
    local content = pandoc.Inlines(pandoc.Str(word .. "\u{a0}")) .. counted(element.identifier, word, number)
    line.content[1] = pandoc.Span(content, { ["custom-style"] = "Caption Label" })
  end
  return element
end

local word_numbers = {
  traverse = "topdown",
  Header = function(header)
    local number = header.content[1]
    if not (number and number.t == "Span" and number.classes[1] == "number") then return end
    -- The typed number and its space tell which list the heading is in, and are then taken out.
    local typed = pandoc.Span(number.content .. pandoc.Inlines(pandoc.Space()), { ["custom-style"] = "Section Number" })
    header.content = pandoc.Inlines(typed) .. bookmarked(header.identifier, pandoc.Inlines({ table.unpack(header.content, 3) }))
    return header.level == 1 and { header, RESTARTS } or header, false
  end,
  Figure = counted_caption,
  Table = counted_caption,
  Div = function(div)
    if div.classes[1] == "equation" then
      local number = pandoc.Inlines("(") .. counted(div.identifier, "Ekvation", div.attributes.number) .. pandoc.Inlines(")")
      -- LibreOffice drops mathematical spaces, but keeps those of text.
      local text = div.content[1].content[1].text:gsub("\\qquad", "\\text{" .. ("\u{a0}"):rep(8) .. "}")
      div.content = {
        pandoc.Div(pandoc.Para(number), { ["custom-style"] = "Equation Number" }),
        pandoc.Para({ pandoc.Math("DisplayMath", text) }),
      }
    elseif div.classes[1] == "work" then
      local line = div.content[1]
      local number = field("SEQ Referens \\* ARABIC", pandoc.utils.stringify(line.content[1]):match("%d+"))
      line.content = bookmarked(div.identifier, pandoc.Inlines("[") .. number .. pandoc.Inlines("]"))
        .. pandoc.Inlines({ xml("<w:r><w:tab/></w:r>"), table.unpack(line.content, 3) })
    end
    return div
  end,
}

local for_word = {
  Span = word_style,
  Link = function(link)
    local label, text = link.target:sub(2), pandoc.utils.stringify(link)
    local word, number = text:match("^(%a+\u{a0})(%w[%d.]*)$")
    if not bookmarks[label] or not (word or text:find("^%[%d+%]$")) then return end
    -- A field would take the capital of "Bilaga A" from the heading, so that one stays a link.
    if text:find("^bilaga") then return end
    -- An equation's number is in a frame, where LibreOffice finds no bookmark and prints an error.
    if label:find("^eq%-") then return end
    if text:find("^Bilaga") then word, number = nil, nil end
    local switches = label:find("^sec%-") and " \\r \\h" or " \\h \\* MERGEFORMAT"
    return pandoc.Inlines(word and pandoc.Str(word) or {}) .. field("REF " .. bookmarks[label] .. switches, number or text)
  end,
  Image = function(image)
    image.src = image.src:gsub("%.svg$", ".png")
    local percent = (image.attributes.width or ""):match("^(.*)%%$")
    if percent then image.attributes.width = 0.16 * percent .. "cm" end
    if image.attributes.alt then image.caption = pandoc.Inlines(image.attributes.alt) end
    return image
  end,
  Table = function(tbl)
    local body = tbl.bodies[1] and tbl.bodies[1].body or {}
    for _, part in ipairs({ { tbl.head.rows, "Table Heading" }, { body, "Table Text" } }) do
      for _, row in ipairs(part[1]) do
        for _, cell in ipairs(row.cells) do
          local words = cell.contents[1] and cell.contents[1].content or { pandoc.Str("") }
          cell.contents = { pandoc.Div(pandoc.Para(words), { ["custom-style"] = part[2] }) }
        end
      end
    end
    return tbl
  end,
  Div = function(div)
    if div.classes[1] == "page-break" then
      return pandoc.RawBlock("openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>')
    end
    if div.classes[1] == "cover-signatures" then
      div = div:walk({ Div = function(cell)
        if cell.attributes["custom-style"] == "Table Text" then cell.attributes["custom-style"] = "Signature Row" end
        return cell
      end })
    end
    if div.classes[1] == "cover-facts" then
      for _, fact in ipairs(div.content) do
        fact.content[2] = xml("<w:r><w:tab/></w:r>")
      end
    end
    return word_style(div)
  end,
}

local for_html = {
  Table = function(tbl) return pandoc.Div(tbl, { class = "scrolls", tabindex = "0" }) end,
  Div = function(div)
    if div.classes[1] == "equation" then
      div.content:insert(pandoc.Plain({ pandoc.Span("(" .. div.attributes.number .. ")") }))
      div.attributes = { { "role", "group" }, { "aria-label", div.attributes.alt }, { "tabindex", "0" } }
      return div
    end
  end,
}

local language = { Meta = function(meta) meta.lang = "sv-SE" return meta end }

if FORMAT == "typst" then
  -- Images first, while their alternative text is still text.
  return { common, { Pandoc = movable_figures }, { Pandoc = full_last_page },
    { Image = for_typst.Image, Blocks = keep_with_next }, for_typst }
end
if FORMAT == "docx" then return { common, language, word_numbers, for_word } end
return { common, language, for_html }
