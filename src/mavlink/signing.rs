//! MAVLink 2 message signing: the shared key, and the file that it comes from.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use mavlink::{SigningConfig, SigningData};

use crate::error::refuse;
use crate::{ErrorKind, Result};

const KEY_BYTES: usize = 32;
/// Room for the key and any white space round it.
const LARGEST_FILE_BYTES: u64 = 1024;

/// No message and no `Debug` output shows any of it.
#[derive(Clone)]
pub struct SigningKey([u8; KEY_BYTES]);

impl SigningKey {
    /// Reads a file of 64 hexadecimal digits.
    pub fn read(name: &str) -> Result<Self> {
        // The refusals below quote the name.
        if Self::parse(name.trim().as_bytes()).is_some() {
            refuse!(
                Settings,
                "give the name of a file that holds the signing key, and not the key itself"
            );
        }
        let text = read_start(Path::new(name)).map_err(|error| {
            ErrorKind::File.because(format!("the signing key {name} cannot be read: {error}"))
        })?;
        Self::parse(text.trim_ascii()).ok_or_else(|| {
            ErrorKind::Settings.because(format!(
                "the signing key {name} must hold 64 hexadecimal digits, not all 0, and nothing else"
            ))
        })
    }

    /// Signs all that is sent, and accepts nothing unsigned. A receiver keeps a timestamp for each `link_id`.
    pub fn signer(&self, link_id: u8) -> SigningData {
        SigningData::from_config(SigningConfig::new(self.0, link_id, true, false))
    }

    fn parse(digits: &[u8]) -> Option<Self> {
        let (pairs, []) = digits.as_chunks() else {
            return None;
        };
        let value = |digit| char::from(digit).to_digit(16);
        let bytes =
            (pairs.iter()).map(|&[high, low]| Some((value(high)? << 4 | value(low)?) as u8));
        let key = bytes.collect::<Option<Vec<u8>>>()?.try_into().ok()?;
        // An autopilot takes a key of zeros to mean that signing is off.
        (key != [0; KEY_BYTES]).then_some(Self(key))
    }
}

impl fmt::Debug for SigningKey {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("SigningKey(..)")
    }
}

fn read_start(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe would block.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut bytes = Vec::new();
    let mut start = File::open(path)?.take(LARGEST_FILE_BYTES);
    start.read_to_end(&mut bytes)?;
    Ok(bytes)
}
