//! Mission Planner's `.waypoints` (`QGC WPL 110`): one sortie, with home as row 0 and no fence.

use std::fmt::{self, Display};

use super::joined;
use crate::LatLon;
use crate::firmware::Item;

pub fn write(home: LatLon, items: &[Item]) -> String {
    let home = Item::home(home);
    let rows = std::iter::once(&home).chain(items).enumerate().map(row);
    format!("QGC WPL 110\n{}\n", joined(rows, "\n"))
}

fn row((index, item): (usize, &Item)) -> impl Display {
    fmt::from_fn(move |out| {
        let current = u8::from(index == 0);
        let frame = item.frame as u8;
        let command = item.command as u16;
        let params = joined(item.params.iter(), "\t");
        let (LatLon { lat, lon }, alt_m) = (item.position, item.alt_m);
        write!(
            out,
            "{index}\t{current}\t{frame}\t{command}\t{params}\t{lat:.9}\t{lon:.9}\t{alt_m}\t1"
        )
    })
}
