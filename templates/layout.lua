-- Turns the chapters' classes into each format's own layout. Numbering is done before pandoc.

local WORD_STYLES = {
  ["cover-logo"] = "Cover Logo", ["cover-kind"] = "Subtitle", ["cover-title"] = "Title",
  ["cover-note"] = "Cover Note", ["cover-facts"] = "Cover Facts", ["front-heading"] = "Front Heading",
  ["contents-1"] = "toc 1", ["contents-2"] = "toc 2", verdict = "Verdict", work = "Bibliography",
  label = "Caption Label", code = "Verbatim Char",
  ["zone-low"] = "Zone Low", ["zone-alarp"] = "Zone ALARP", ["zone-intolerable"] = "Zone Intolerable",
}
local SHORT_TABLE_ROWS = 10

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
  end,
}

-- A sentence stays on the page of the equation or list that it leads up to.
local function keep_with_next(blocks)
  local result = pandoc.Blocks({})
  for index, block in ipairs(blocks) do
    local after = blocks[index + 1] or {}
    local leads = after.t == "BulletList" or (after.t == "Div" and after.classes[1] == "equation")
    local sticky = { typst_block("#block(sticky: true)["), block, typst_block("]") }
    result:extend(block.t == "Para" and leads and sticky or { block })
  end
  return result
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
    return typst(("#image(%s, width: %s, alt: %s);"):format(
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
    if #tbl.bodies[1].body <= SHORT_TABLE_ROWS then
      return { typst_block("#block(breakable: false, above: 1.5em, below: 1.6em)["), tbl, typst_block("]") }
    end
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
  element.attributes["custom-style"] = WORD_STYLES[element.classes[1]]
  return element
end

local for_word = {
  Span = word_style,
  Image = function(image)
    image.src = image.src:gsub("%.svg$", ".png")
    if image.attributes.width == "100%" then image.attributes.width = "16cm" end
    return image
  end,
  Table = function(tbl)
    local function styled(name)
      return { Plain = function(plain)
        return pandoc.Div(pandoc.Para(plain.content), { ["custom-style"] = name })
      end }
    end
    for _, part in ipairs({ { tbl.head.rows, "Table Heading" }, { tbl.bodies[1].body, "Table Text" } }) do
      for _, row in ipairs(part[1]) do
        for _, cell in ipairs(row.cells) do
          if #cell.contents == 0 then cell.contents = { pandoc.Plain({ pandoc.Str("") }) } end
          cell.contents = cell.contents:walk(styled(part[2]))
        end
      end
    end
    return tbl
  end,
  Div = function(div)
    if div.classes[1] == "page-break" then
      return pandoc.RawBlock("openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>')
    end
    if div.classes[1] == "cover-facts" then
      for _, fact in ipairs(div.content) do
        fact.content[2] = pandoc.RawInline("openxml", "<w:r><w:tab/></w:r>")
      end
    end
    if div.classes[1] == "equation" then
      local math = div.content[1].content[1]
      -- LibreOffice drops mathematical spaces, but keeps those of text.
      local text = (math.text .. "\\qquad\\text{(" .. div.attributes.number .. ")}")
        :gsub("\\qquad", "\\text{" .. ("\u{a0}"):rep(8) .. "}")
      div.content = { pandoc.Para({ pandoc.Math("DisplayMath", text) }) }
    end
    return word_style(div)
  end,
}

local for_html = {
  Table = function(tbl) return pandoc.Div(tbl, { class = "scrolls" }) end,
  Div = function(div)
    if div.classes[1] == "equation" then
      div.content:insert(pandoc.Plain({ pandoc.Span("(" .. div.attributes.number .. ")") }))
      div.attributes = { { "role", "group" }, { "aria-label", div.attributes.alt } }
      return div
    end
  end,
}

local language = { Meta = function(meta) meta.lang = "sv-SE" return meta end }

if FORMAT == "typst" then
  -- Images first, while their alternative text is still text.
  return { common, { Image = for_typst.Image, Blocks = keep_with_next }, for_typst }
end
return { common, language, FORMAT == "docx" and for_word or for_html }
