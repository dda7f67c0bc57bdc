#let report = json(bytes(sys.inputs.content))
#let (accent, muted, rule, alert) = (rgb("#0072b2"), rgb("#505862"), rgb("#d8dde3"), rgb("#d55e00"))

#set document(title: report.title)
#set text(font: "DejaVu Sans", size: 8.8pt)
#set par(leading: 0.62em, spacing: 0.95em)
#set page(
  paper: "a4",
  margin: (x: 19mm, top: 18mm, bottom: 20mm),
  footer: context text(size: 7.5pt, fill: muted)[
    #if report.simulated { text(fill: alert, weight: "bold", "SIMULATED") }
    #h(1fr) #counter(page).display("1 / 1", both: true)
  ],
)
#show heading: it => block(
  width: 100%, above: 1.7em, below: 0.8em, inset: (bottom: 4pt), sticky: true,
  stroke: (bottom: 1pt + accent), text(size: 12pt, it.body),
)
// Lets a long unbroken name wrap inside its cell.
#show regex("\S{30,}"): it => it.text.clusters().join(sym.zws)

#let paragraph(it) = {
  if it.style == "warning" {
    block(width: 100%, fill: rgb("#fff4e0"), stroke: (left: 3pt + alert), inset: 7pt, it.text)
  } else if it.style == "answer" {
    block(width: 100%, stroke: 0.5pt + muted, radius: 3pt, inset: 8pt, breakable: it.text != "", {
      if it.text == "" { v(26mm) } else { it.text }
    })
  } else if it.style == "note" {
    par(text(size: 7.8pt, fill: muted, it.text))
  } else { par(it.text) }
}

#let tabular(it) = {
  set text(size: 8.2pt)
  set table(stroke: (bottom: 0.5pt + rule, top: none, x: none), inset: (x: 5pt, y: 3.8pt))
  set table.cell(breakable: false)
  if it.header.len() == 0 {
    let cells = it.rows.map(row => (text(fill: muted, row.at(0)), row.at(1))).flatten()
    block(breakable: it.id == "provenance", table(columns: (30%, 1fr), ..cells))
  } else {
    let others = it.header.len() - 1
    table(
      columns: if it.id == "findings" { (1fr, 2fr, 2fr) }
        else { (1fr,) + (if it.id == "summary" { auto } else { 1fr },) * others },
      fill: (_, y) => if y == 0 { rgb("#eef3f7") },
      table.header(..it.header.map(strong)),
      ..it.rows.flatten(),
    )
  }
}

#let figures(it) = for pair in it.figures.chunks(2) {
  block(breakable: false, width: 100%, align(center, grid(
    columns: (47%,) * pair.len(),
    column-gutter: 6%,
    align: left,
    ..pair.map(figure => {
      image(bytes(figure.svg), format: "svg", width: 100%, alt: figure.caption)
      v(-0.5em)
      text(size: 7.6pt, fill: muted, figure.caption)
    }),
  )))
}

#text(size: 19pt, weight: "bold", report.title)

#text(fill: muted, report.subtitle)

#for it in report.blocks {
  if it.kind == "heading" { heading(it.text) }
  else if it.kind == "paragraph" { paragraph(it) }
  else if it.kind == "table" { tabular(it) }
  else { figures(it) }
}
