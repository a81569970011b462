// Lays out the blocks of planner/views/report/blocks.py. Every text is a string, never markup.
#let report = json(bytes(sys.inputs.report))
#let colour(name) = rgb(report.theme.at(name))
#let small(body) = text(size: 8pt, fill: colour("muted"), body)
#let picture(svg, ..size) = image(bytes(svg), format: "svg", ..size)

// Lets a very long word wrap, so that it cannot run off the page or over the next column.
#let wrapping(words, length) = words.replace(
  regex("\\S{" + str(length) + ",}"),
  found => found.text.clusters().chunks(8).map(part => part.join()).join("\u{200B}"),
)
#let shortened(words, length) = {
  let letters = words.clusters()
  if letters.len() > length { letters.slice(0, length).join() + "…" } else { words }
}

#set document(title: report.reports.first().at(if report.reports.len() > 1 { "byline" } else { "title" }))
#set text(font: report.fonts, size: 9.5pt, fill: colour("ink"), lang: report.language, region: report.region)
#set par(leading: 0.6em, spacing: 0.9em)
#set list(spacing: 0.7em)
#set page(paper: "a4", margin: (x: 51pt, top: 42pt, bottom: 50pt))
#show heading: it => block(
  above: 20pt, below: 9pt, width: 100%, sticky: true,
  stroke: (bottom: 0.6pt + colour("rule")), inset: (bottom: 5pt),
  text(size: 13pt, fill: colour("primary"), it.body),
)

#let paragraph(part, sticky) = {
  let words = wrapping(part.text, 50)
  if part.tone == "lead" { par(text(size: 13pt, weight: "bold", words)) }
  else if part.tone == "small" { par(small(words)) }
  else if part.tone == "warning" { par(text(fill: colour("red"), words)) }
  else if part.tone == "doubt" {
    block(spacing: 5pt, inset: (left: 6pt, y: 2pt), stroke: (left: 2pt + colour("red")), text(size: 8.5pt, words))
  }
  else { block(sticky: sticky, if part.label == "" { words } else [#strong(part.label) #words]) }
}

#let cards(part) = block(above: 5pt, below: 9pt, breakable: false, grid(
  columns: (1fr,) * calc.max(part.cards.len(), 4), inset: 8pt, column-gutter: 5pt, fill: colour("panel"),
  ..part.cards.map(card => {
    set par(spacing: 6pt, leading: 0.45em)
    let size = if part.cards.any(card => card.value.clusters().len() > 8) { 14pt } else { 16pt }
    par(small(card.label))
    par[#text(size: size, weight: "bold", fill: colour("primary"), card.value) #text(size: 8pt, card.unit)]
    if card.detail != "" { par(small(card.detail)) }
    if card.change != "" { par(text(size: 8pt, weight: "bold", card.change)) }
  }),
))

#let bar(part) = block(above: 9pt, below: 9pt, breakable: false, {
  set text(size: 8pt)
  let piece(((share, words), (_, fill, ink))) = box(
    width: share * 100%, height: 15pt, fill: rgb(fill), stroke: (right: 1pt + white),
    align(center + horizon, text(fill: rgb(ink), weight: "bold", words)),
  )
  let key((label, fill, _)) = box[#box(width: 7pt, height: 7pt, fill: rgb(fill), stroke: 0.4pt + colour("muted")) #label]
  grid(
    columns: (auto, 1fr), column-gutter: 7pt, row-gutter: 3pt, align: horizon,
    ..part.rows.map(row => (row.label, stack(dir: ltr, ..row.parts.zip(part.legend).map(piece)))).flatten(),
    [], pad(top: 2pt, part.legend.map(key).join(h(10pt))),
  )
})

// A column is at least as wide as its longest word, and text columns share what is left.
#let grid-of(part) = layout(page => {
  let count = part.headers.len()
  let headers = part.headers.map(header => header.replace("± ", "±\u{A0}"))
  let rows = part.rows.map(row => row.map(cell => wrapping(cell, if count > 4 { 20 } else { 32 })))
  let widths(split) = range(count).map(k => {
    let longest(texts) = texts.dedup().sorted(key: words => -words.len()).slice(0, calc.min(4, texts.dedup().len()))
    let heads = headers.at(k).split(" ").map(word => strong(word))
    let cells = longest(rows.map(row => if split { row.at(k).split(regex("[ \u{200B}]")) } else { row.at(k) }).flatten())
    calc.max(..(heads + cells).map(cell => measure(text(size: 8pt, cell)).width)) + 0.5pt
  })
  let (least, most) = (widths(true), widths(false))
  let inset = if count > 8 { 2.5pt } else { 4pt }
  // Text that follows a number stands clear of it.
  let indent(k) = if k > 0 and part.numeric.at(k - 1) and not part.numeric.at(k) { 8pt } else { 0pt }
  let room = page.width - 2 * count * inset - range(count).map(indent).sum()
  let wanted = most.sum() - least.sum()
  let shrink = calc.min(1, room / (least.sum() + 0.35 * calc.min(wanted, 120pt)))
  let spare = room / shrink - least.sum()
  let columns = range(count).map(k => 2 * inset + indent(k) + shrink * if wanted > spare {
    least.at(k) + (most.at(k) - least.at(k)) * (spare / wanted)
  } else {
    most.at(k) + (spare - wanted) / count
  })
  set text(size: 8pt * shrink)
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  table(
    columns: columns,
    inset: (x, _) => (left: inset + indent(x), right: inset, y: 3.6pt),
    stroke: (_, _) => (bottom: 0.4pt + colour("rule")),
    fill: (_, y) => if y == 0 { colour("panel") },
    align: (x, y) => (if part.numeric.at(x) { right } else { left }) + if y == 0 { bottom } else { top },
    table.header(..headers.map(strong)),
    ..rows.zip(part.flagged).map(((row, flagged)) => row.map(
      cell => text(fill: colour(if flagged { "red" } else { "ink" }), cell),
    )).flatten(),
  )
})

#let show-part(part, next: none) = {
  if part.kind == "Heading" and part.is_part {
    pagebreak(weak: true)
    block(sticky: true, text(size: 19pt, weight: "bold", fill: colour("primary"), part.text))
  }
  else if part.kind == "Heading" { heading(part.text) }
  else if part.kind == "Caption" { block(above: 9pt, below: 4pt, sticky: true, text(size: 9pt, weight: "bold", part.text)) }
  else if part.kind == "Bar" { bar(part) }
  // It takes whatever room is left, so a first page never spills over.
  else if part.kind == "Map" {
    block(height: 1fr, width: 100%, spacing: 8pt, layout(room => if "picture" in part {
      align(center, picture(part.picture, width: calc.min(room.width, room.height * part.shape)))
    } else [#metadata(room.height.pt()) <room>]))
  }
  else if part.kind == "Paragraph" { paragraph(part, next != none and next.kind in ("Pictures", "Table")) }
  else if part.kind == "Bullets" { list(..part.items.map(item => wrapping(item, 50))) }
  else if part.kind == "Cards" { cards(part) }
  else if part.kind == "Table" {
    block(above: 7pt, below: 10pt, breakable: part.rows.len() > 16, {
      grid-of(part)
      if part.note != "" { block(above: 5pt, small(part.note)) }
    })
  } else {
    block(above: 12pt, below: 10pt, breakable: false, grid(
      columns: (1fr,) * part.pictures.len(), column-gutter: 8pt,
      ..part.pictures.map(svg => picture(svg, width: 100%)),
    ))
  }
}

#for one in report.reports {
  set page(footer: context small[
    #shortened(one.title, 80) #h(1fr)
    #report.footer.replace("{page}", str(here().page())).replace("{pages}", str(counter(page).final().first()))
  ])
  par(leading: 0.45em, text(
    size: if one.title.clusters().len() > 45 { 15pt } else { 21pt },
    weight: "bold", fill: colour("primary"), wrapping(one.title, 36),
  ))
  block(above: 9pt, below: 13pt, text(fill: colour("muted"), wrapping(one.byline, 50)))
  for part in one.front { show-part(part) }
  pagebreak(weak: true)
  for (k, part) in one.body.enumerate() { show-part(part, next: one.body.at(k + 1, default: none)) }
}
