//! Writes indented KML with WPML elements in it. No text of a user's goes in, so nothing is escaped.

use std::fmt::Display;

use crate::LatLon;

pub struct Xml {
    text: String,
    depth: usize,
}

impl Xml {
    pub fn document(namespace: &str, content: impl FnOnce(&mut Self)) -> String {
        let text = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <kml xmlns=\"http://www.opengis.net/kml/2.2\" xmlns:wpml=\"{namespace}\">\n"
        );
        let mut xml = Self { text, depth: 1 };
        xml.kml_group("Document", content);
        xml.text + "</kml>\n"
    }

    pub fn kml_group(&mut self, name: &str, content: impl FnOnce(&mut Self)) {
        self.line(&format!("<{name}>"));
        self.depth += 1;
        content(self);
        self.depth -= 1;
        self.line(&format!("</{name}>"));
    }

    pub fn point(&mut self, LatLon { lat, lon, .. }: LatLon) {
        self.kml_group("Point", |xml| {
            xml.line(&format!("<coordinates>{lon:.9},{lat:.9}</coordinates>"));
        });
    }

    pub fn group(&mut self, name: &str, content: impl FnOnce(&mut Self)) {
        self.kml_group(&format!("wpml:{name}"), content);
    }

    pub fn text(&mut self, name: &str, value: impl Display) {
        self.line(&format!("<wpml:{name}>{value}</wpml:{name}>"));
    }

    /// To three decimals at most.
    pub fn number(&mut self, name: &str, value: f64) {
        self.text(name, (value * 1000.0).round() / 1000.0);
    }

    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.depth));
        self.text.extend([line, "\n"]);
    }
}
