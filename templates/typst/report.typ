// The PDF's layout. The report's body follows this file; the study's own values come as JSON.
#let values = json("page.json")
#let accent = rgb(values.colour)
#let grey = luma(85)
#let text-width = 16cm
#let text-foot = 27.3cm
// A page may end this much early before a figure.
#let widest-gap = 4cm

#set document(title: values.title, author: if values.firm == "" { () } else { values.firm })
#set text(font: ("Source Sans Pro", "Libertinus Serif", "DejaVu Sans Mono"), size: if values.memo { 10pt } else { 10.5pt }, lang: "sv", region: "SE", hyphenate: false)
#set smartquote(enabled: false)
#set par(leading: 0.66em, spacing: 1.2em)
#set list(indent: 0.6em, spacing: 0.8em)
#set enum(indent: 0.6em, spacing: 0.8em)

// Source Sans has raised digits but no raised minus.
#show "⁻": it => text(font: "Libertinus Serif", baseline: -0.06em, it)
// No line ends within these, or within a range of numbers.
#show regex("F/N(-\\w+)?|km/h|[0-9]+(,[0-9]+)?–[0-9]+(,[0-9]+)?"): box

#let margin-line(left, right) = context if values.memo or here().page() > 1 {
  set text(size: 8.5pt, fill: grey)
  grid(columns: (1fr, auto), column-gutter: 1.5em, left, right)
}
#set page(
  paper: "a4",
  margin: (x: 2.5cm, top: 2.7cm, bottom: 2.4cm),
  // Leaves room under the header for the label of a continued table.
  header-ascent: 45%,
  header: margin-line(values.title, values.marks),
  footer: margin-line(
    (values.firm, values.stamp).filter(part => part != "").join(" · "),
    context [#counter(page).display() (#counter(page).final().first())],
  ),
)

#show heading: set text(fill: accent, weight: "semibold")
#show heading.where(level: 1): set text(size: if values.memo { 13.5pt } else { 17pt })
#show heading.where(level: 1): set block(above: if values.memo { 1.5em } else { 1.8em }, below: 0.8em)
#show heading.where(level: 2): set text(size: if values.memo { 11pt } else { 12.5pt })
#show heading.where(level: 2): set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 3): set text(size: 10.5pt)
#show link: set text(fill: accent)
#show footnote.entry: set text(size: 8.5pt)

#set figure(numbering: none, gap: 0.7em)
#show figure: set block(above: 1.5em, below: 1.6em)
#show figure.caption: it => block(width: 100%, sticky: it.kind == table, above: 0pt, below: 0pt, align(left, text(size: 9.5pt, it.body)))
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): set figure.caption(position: top)

#set table(
  inset: (x: 4.5pt, y: 3.7pt),
  stroke: (_, y) => (bottom: 0.4pt + luma(200)),
  fill: (_, y) => if y == 0 { accent.lighten(88%) },
)
#set table.hline(stroke: 0.4pt + luma(200))
#set table.cell(breakable: false)
#set table.footer(repeat: false)
#show table: set text(size: 9pt)
#show table: set par(leading: 0.5em)
#show table.cell.where(y: 0): set text(weight: "semibold")

#let zone(fill) = body => box(fill: rgb(fill), inset: (x: 3pt), outset: (y: 2.5pt), radius: 1.5pt, body)
#let roles = (
  "cover-logo": body => block(below: if values.memo { 0.6cm } else { 0pt }, body),
  "cover-kind": body => {
    if not values.memo { v(4.5cm) }
    block(below: 1.4em, text(size: if values.memo { 12pt } else { 16pt }, fill: grey, body))
  },
  "cover-title": body => block(
    width: 100%, stroke: (bottom: 2pt + accent), inset: (bottom: 0.9em), below: 1.3em,
    text(size: if values.memo { 19pt } else { 26pt }, weight: "semibold", fill: accent, par(leading: 0.45em, body)),
  ),
  "cover-note": body => block(text(fill: grey, body)),
  "cover-facts": body => {
    if not values.memo { v(1fr) }
    set par(spacing: 0.75em, hanging-indent: 3.6cm)
    show strong: it => box(width: 3.6cm - 0.2em, text(weight: "semibold", it.body))
    block(body)
  },
  "cover-heading": body => block(above: 1.8em, below: 0pt, sticky: true, text(size: 11pt, weight: "semibold", fill: accent, body)),
  "cover-signatures": body => {
    set table(inset: (_, y) => (x: 4.5pt, y: if y == 0 { 3.7pt } else { 10pt }))
    body
  },
  "front-heading": body => block(above: 1.6em, below: 0.9em, sticky: true, text(size: if values.memo { 11pt } else { 17pt }, weight: "semibold", fill: accent, body)),
  "page-break": _ => pagebreak(weak: true),
  "verdict": body => block(width: 100%, breakable: false, inset: 10pt, fill: accent.lighten(92%), stroke: (left: 2.5pt + accent), body),
  "prompt": body => block(width: 100%, breakable: false, inset: 7pt, fill: rgb("#f4effa"), stroke: (paint: rgb("#6b3fa0"), thickness: 0.8pt, dash: "dashed"), { set par(justify: false); text(size: 0.9em, body) }),
  "work": body => block(spacing: 0.85em, { set text(size: 9.5pt); set par(hanging-indent: 2.2em, leading: 0.55em); [#body#parbreak()] }),
  "work-number": body => box(width: 2em, body),
  "number": body => [#body#h(0.35em)],
  "label": body => text(weight: "semibold", fill: accent)[#body#h(0.3em)],
  "code": body => text(font: "DejaVu Sans Mono", size: 0.85em, body),
  "zone-low": zone("#e3f1de"),
  "zone-alarp": zone("#f9e59b"),
  "zone-intolerable": zone("#e8a79f"),
)
#let role(name, body) = roles.at(name, default: body => body)(body)

#let appendices(body) = {
  show heading.where(level: 2): set heading(outlined: false, bookmarked: true)
  body
}

// A figure that would leave the foot of a page empty floats to the next, rises in its section or is
// drawn smaller. <layout> tells which would, and moves.json what has been chosen for each:
// "float", "rise" or "stay", and a scale.
#let moves = json("moves.json")
#let move-of(number) = moves.at(str(number), default: ("stay", 1))
// Every picture's width is multiplied by this. Within a figure, the argument of `draw` hides it.
#let picture-scale = 1
#let placed(number, draw, free: true, may-float: false) = {
  let (move, picture-scale) = move-of(number)
  let floats = move == "float"
  if free { block(height: 0pt, above: 0pt, below: if floats { 1.2em } else { 0pt })[#metadata((number: number, may-float: may-float))<before>] }
  show image: it => [#context [#metadata((number: number, floats: floats, height: measure(it, width: text-width).height.pt() / picture-scale))<drawn>]#it]
  let body = draw(picture-scale)
  if floats { place(top, float: true, clearance: 1.6em, block(width: 100%, body)) } else { body }
}
#let rises(number) = move-of(number).first() == "rise"
#let risen(number, draw) = if rises(number) { placed(number, draw) } else [#metadata(number)<higher>]
#let movable(number, draw, ..ways) = if not rises(number) { placed(number, draw, ..ways) }
#context {
  let place-of(mark) = mark.location().position()
  let drawn = query(<drawn>).map(mark => (str(mark.value.number), mark)).to-dict()
  let places = drawn.values().map(place-of).map(at => (at.page, at.y))
  let anchors = query(<before>).filter(mark => str(mark.value.number) in drawn)
  let figure-of(anchor) = drawn.at(str(anchor.value.number))
  let gaps = anchors.filter(anchor => {
    let (at, figure) = (place-of(anchor), figure-of(anchor))
    not figure.value.floats and place-of(figure).page > at.page and text-foot - at.y > widest-gap
  }).map(anchor => {
    let (at, own) = (place-of(anchor), figure-of(anchor))
    let whole = query(figure.where(kind: image).after(anchor.location())).first()
    let caption = measure(text(size: 9.5pt, whole.caption.body), width: text-width).height
    let room-under(mark) = (text-foot - place-of(mark).y - caption - 28pt).pt() // less the figure's margins
    let above = drawn.values().filter(mark => place-of(mark).page == at.page and move-of(mark.value.number).first() == "stay")
    anchor.value + (
      page: at.page,
      // In points: the room left for the picture, its full height, and those of the page's others.
      room: room-under(anchor),
      room-higher: query(<higher>).filter(mark => mark.value == anchor.value.number).map(room-under).at(0, default: 0),
      height: own.value.height,
      above: above.map(mark => (mark.value.number, mark.value.height)),
    )
  })
  // A figure floats neither past a heading nor into the middle of a table.
  let page-of(item) = item.location().page()
  let tables = query(<table-start>).zip(query(<table-end>))
  let astray = anchors.filter(anchor => figure-of(anchor).value.floats).any(anchor => {
    let page = page-of(figure-of(anchor))
    let headings = query(selector(heading).after(anchor.location()))
    headings.any(it => page-of(it) < page) or tables.any(((start, end)) => page-of(start) < page and page <= page-of(end))
  })
  [#metadata((gaps: gaps, in-order: places == places.sorted() and not astray))<layout>]
}

// A long table starts only where its caption, its headings and some rows have room.
#let room-for-rows() = {
  block(breakable: false, height: 3.6cm, above: 1.5em, below: 0pt)[#metadata(none)<table-start>]
  v(-3.6cm - 1.5em)
}

// Stands in a long table's first heading, and shows above it on the table's later pages.
#let continued(label) = place(top + left, dx: -4.5pt, dy: -1.9em, context {
  let start = query(selector(<table-start>).before(here())).last()
  if here().page() > start.location().page() {
    pdf.artifact(box(width: text-width, text(size: 9.5pt, fill: accent)[#label, forts.]))
  }
})

// Kept on one page, unless that would leave most of the page before it empty.
#let last-sections(body) = context {
  let is-long = measure(body, width: text-width).height > 17cm
  block(breakable: is-long, width: 100%, above: 1.8em, body)
}

#let numbered(number, equation) = block(width: 100%, above: 1.1em, below: 1.1em, breakable: false, {
  equation
  place(right + horizon, [(#number)])
})

// Long contents are set closer, so that they stay on their page.
#let contents() = context {
  let lines = query(heading).filter(it => it.level == 1 or (it.level == 2 and it.outlined)).len()
  let (size, gap) = if lines <= 48 { (10pt, 0.5em) } else if lines <= 56 { (9.5pt, 0.42em) } else { (9pt, 0.34em) }
  set text(size: size)
  show outline.entry: set block(above: gap)
  show outline.entry.where(level: 1): set block(above: 1.6 * gap)
  show outline.entry.where(level: 1): set text(weight: "semibold")
  show link: set text(fill: black)
  outline(title: none, depth: 2, indent: 1.3em)
}

