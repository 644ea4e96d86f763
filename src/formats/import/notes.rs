//! Warnings about single shapes, gathered so that a thousand alike make one line.

use std::fmt::Display;

use crate::formats::text::quoted;

const MOST_LINES: usize = 20;

#[derive(Default)]
pub struct Notes {
    lines: Vec<Line>,
    unlisted: usize,
}

struct Line {
    subject: String,
    remark: String,
    others: usize,
}

impl Notes {
    /// The line reads "subject remark".
    pub fn add(&mut self, subject: impl Display, remark: &str) {
        self.add_many(subject, remark, 1);
    }

    pub fn append(&mut self, other: Self) {
        for line in other.lines {
            self.add_many(line.subject, &line.remark, 1 + line.others);
        }
        self.unlisted += other.unlisted;
    }

    fn add_many(&mut self, subject: impl Display, remark: &str, count: usize) {
        if let Some(line) = self.lines.iter_mut().find(|line| line.remark == remark) {
            line.others += count;
        } else if self.lines.len() < MOST_LINES {
            self.lines.push(Line {
                subject: subject.to_string(),
                remark: remark.into(),
                others: count - 1,
            });
        } else {
            self.unlisted += count;
        }
    }

    pub fn into_warnings(self) -> impl Iterator<Item = String> {
        let lines = self.lines.into_iter().map(|line| match line.others {
            0 => format!("{} {}", line.subject, line.remark),
            others => format!("{} {} (and {others} more)", line.subject, line.remark),
        });
        let unlisted = self.unlisted;
        lines.chain((unlisted > 0).then(|| format!("{unlisted} more warnings are not listed")))
    }
}

/// What messages call a shape of this name.
pub fn title(name: &str) -> String {
    if name.is_empty() {
        "a shape".into()
    } else {
        quoted(name)
    }
}
