//! A page that prints well, and has no script and nothing to fetch. All text is escaped here.

use crate::formats::text::escape_xml;

const STYLE: &str = "body{font:11pt/1.35 system-ui,sans-serif;margin:1.5em auto;max-width:62em;padding:0 1em;color:#000}\
h1{font-size:16pt}h2{font-size:12.5pt;margin:1.3em 0 .3em;break-after:avoid}p{margin:.3em 0}\
table{border-collapse:collapse;width:100%}tr{break-inside:avoid}\
th,td{border-bottom:1px solid #999;padding:.25em .5em;text-align:left;font-variant-numeric:tabular-nums}\
th{border-bottom:2px solid #000}dl{display:grid;grid-template-columns:max-content 1fr;gap:.1em 1em}dt{font-weight:600}dd{margin:0}\
svg{width:100%;height:auto;max-height:24cm;break-inside:avoid}@page{margin:14mm}@media print{body{margin:0;font-size:9.5pt}}";

pub struct Page(String);

impl Page {
    pub fn new(title: &str) -> Self {
        let title = escape_xml(title);
        Self(format!(
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
             <title>{title}</title><style>{STYLE}</style>\n<h1>{title}</h1>\n"
        ))
    }

    pub fn heading(&mut self, text: &str) {
        self.0 += &element("h2", text);
    }

    pub fn paragraph(&mut self, text: &str) {
        self.0 += &element("p", text);
    }

    /// Those with no value are left out.
    pub fn facts(&mut self, facts: impl IntoIterator<Item = (&'static str, String)>) {
        let given = facts.into_iter().filter(|it| !it.1.is_empty());
        let lines: String = given
            .map(|(label, value)| element("dt", label) + &element("dd", &value))
            .collect();
        self.0 += &format!("<dl>{lines}</dl>\n");
    }

    /// Columns with no value in any row are left out.
    pub fn table<const N: usize>(&mut self, titles: [&str; N], rows: &[[String; N]]) {
        let used: Vec<usize> = (0..N)
            .filter(|&column| rows.iter().any(|row| !row[column].is_empty()))
            .collect();
        let head: String = used
            .iter()
            .map(|&column| element("th", titles[column]))
            .collect();
        self.0 += &format!("<table><thead><tr>{head}</tr></thead><tbody>\n");
        for row in rows {
            let cells: String = used
                .iter()
                .map(|&column| element("td", &row[column]))
                .collect();
            self.0 += &format!("<tr>{cells}</tr>\n");
        }
        self.0 += "</tbody></table>\n";
    }

    /// A drawing of our own, whose text is escaped already.
    pub fn drawing(&mut self, svg: &str) {
        self.0 += &svg[svg.find("<svg").unwrap_or(0)..];
    }

    pub fn into_html(self) -> String {
        self.0 + "</html>\n"
    }
}

fn element(name: &str, text: &str) -> String {
    format!("<{name}>{}</{name}>", escape_xml(text))
}
