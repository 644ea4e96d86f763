//! The one error type: a kind for programs and a sentence for people.

use std::fmt;

use serde::Serialize;

/// The result of anything in this crate that can be refused.
pub type Result<T> = std::result::Result<T, Error>;

/// What sort of thing went wrong. The numbers are the `error_code` of the ROS services.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The field is missing, or its geometry is unusable.
    Field = 1,
    /// A setting is unknown or out of range.
    Settings = 2,
    /// A UAV is unknown or badly placed, or none is left.
    Fleet = 3,
    /// The job is past one of the documented limits.
    TooLarge = 4,
    /// The input is sound, but no plan can be flown.
    Infeasible = 5,
    /// A file cannot be read, understood or written.
    File = 6,
    /// The caller cancelled the planning, or a newer request took its place.
    Cancelled = 7,
}

/// A refusal, with a message that names the cause.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The same error, saying where it arose: `place: message`.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        self.kind.because(format!("{place}: {}", self.message))
    }
}

impl ErrorKind {
    pub(crate) fn because(self, message: impl Into<String>) -> Error {
        Error {
            kind: self,
            message: message.into(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Returns early with an error of this kind and a formatted message.
macro_rules! refuse {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::ErrorKind::$kind.because(format!($($message)+)))
    };
}
pub(crate) use refuse;
