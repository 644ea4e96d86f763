//! Coordinates as people and spreadsheets write them.

/// A number, or degrees with minutes, seconds and a hemisphere: `52,52`, `52°31'12.5"N`, `W 5.62`.
pub fn coordinate(cell: &str) -> Option<f64> {
    if let Ok(plain) = cell.parse::<f64>() {
        return plain.is_finite().then_some(plain);
    }
    let cell = cell
        .trim()
        .trim_start_matches('\'')
        .replace(['\u{2212}', '\u{2013}'], "-");
    let (sign, unsigned) = match hemisphere(&cell) {
        Some((letter, rest)) => (if "SW".contains(letter) { -1.0 } else { 1.0 }, rest),
        None => match cell.strip_prefix('-') {
            Some(rest) => (-1.0, rest),
            None => (1.0, cell.strip_prefix('+').unwrap_or(&cell)),
        },
    };
    let is_angle = unsigned.contains(['°', 'º', ':']) || hemisphere(&cell).is_some();
    let size = if is_angle {
        sexagesimal(unsigned)
    } else {
        decimal(unsigned)
    };
    Some(sign * size?)
}

/// A length such as `500`, `0,5 km` or `2NM`. `usual_unit_m` is for a bare number.
pub fn length_m(text: &str, usual_unit_m: f64) -> Option<f64> {
    let text = text.strip_suffix('.').unwrap_or(text);
    let number = text.trim_end_matches(|letter: char| letter.is_alphabetic());
    let unit_m = match &text[number.len()..] {
        "" => usual_unit_m,
        unit => unit_m(unit)?,
    };
    // "1,500" may be either, and the longer is the safe one for a zone.
    let is_grouped = (number.trim().split_once(','))
        .is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3);
    let number = number.replace(',', if is_grouped { "" } else { "," });
    Some(decimal(&number)? * unit_m)
}

pub fn unit_m(unit: &str) -> Option<f64> {
    match unit.trim().to_lowercase().as_str() {
        "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
        "cm" => Some(0.01),
        "km" => Some(1000.0),
        "ft" | "foot" | "feet" | "[ft_i]" => Some(0.3048),
        "nm" | "nmi" | "[nmi_i]" => Some(1852.0),
        "mi" | "miles" => Some(1609.344),
        _ => None,
    }
}

/// The letter N, S, E or W at either end of a cell, and the rest of the cell.
pub fn hemisphere(cell: &str) -> Option<(char, &str)> {
    let cell = cell.trim();
    ['N', 'S', 'E', 'W'].into_iter().find_map(|letter| {
        let either = [letter, letter.to_ascii_lowercase()];
        Some((
            letter,
            cell.strip_suffix(either)
                .or_else(|| cell.strip_prefix(either))?,
        ))
    })
}

fn sexagesimal(text: &str) -> Option<f64> {
    let is_mark = |letter: char| letter.is_whitespace() || "°º:'\"′″’”".contains(letter);
    let parts = text.split(is_mark).filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts.take(4).map(decimal).collect::<Option<_>>()?;
    let (degrees, minutes, seconds) = match parts[..] {
        [degrees] => return Some(degrees),
        [degrees, minutes] => (degrees, minutes, 0.0),
        [degrees, minutes, seconds] if minutes.fract() == 0.0 => (degrees, minutes, seconds),
        _ => return None,
    };
    let is_sound = degrees.fract() == 0.0 && minutes < 60.0 && seconds <= 60.0;
    is_sound.then_some(degrees + minutes / 60.0 + seconds / 3600.0)
}

/// Unsigned. A lone point or comma is the decimal mark; other marks must part groups of three.
fn decimal(text: &str) -> Option<f64> {
    let text = text.trim();
    if !text.starts_with(|first: char| first.is_ascii_digit() || first == '.')
        || text.ends_with(',')
    {
        return None;
    }
    let (whole, decimals) = match text.rfind(['.', ',']) {
        Some(at) if !text[..at].contains(&text[at..=at]) => (&text[..at], &text[at + 1..]),
        _ => (text, ""),
    };
    let groups: Vec<_> = whole
        .split(['.', ',', ' ', '\'', '\u{a0}', '\u{202f}'])
        .collect();
    let is_grouped = groups[1..]
        .iter()
        .all(|group| group.len() == 3 && groups[0].len() <= 3);
    let point = if decimals.is_empty() { "" } else { "." };
    let number: f64 = [&groups.concat(), point, decimals].concat().parse().ok()?;
    (is_grouped && number.is_finite()).then_some(number)
}

#[cfg(test)]
mod tests {
    use super::coordinate;

    #[test]
    fn spellings_of_a_coordinate_are_understood() {
        for (text, expected) in [
            ("52.51", 52.51),
            (" 52,51 ", 52.51),
            ("\u{2212}52.51", -52.51),
            ("5.251E+01", 52.51),
            ("52.51°", 52.51),
            ("52°30'36\"N", 52.51),
            ("S 52 30,6", -52.51),
            ("-0°30'", -0.5),
            ("5.821.000,25", 5_821_000.25),
            ("5,821,000", 5_821_000.0),
            ("5 821 000,25", 5_821_000.25),
        ] {
            assert!(
                (coordinate(text).unwrap() - expected).abs() < 1e-9,
                "{text}"
            );
        }
    }

    #[test]
    fn what_is_no_coordinate_is_not_taken_for_one() {
        for text in [
            "",
            "N",
            "nan",
            "inf",
            "1e999",
            "52.5.1",
            "52,51 5,62",
            "52°61'",
            "-52.5S",
            "--5",
            "5x",
            "5.123,",
        ] {
            assert_eq!(coordinate(text), None, "{text}");
        }
    }
}
