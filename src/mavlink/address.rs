//! Where a link leads, spelled as the `mavlink` crate and pymavlink's users know it.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    UdpIn(String),
    UdpOut(String),
    TcpIn(String),
    TcpOut(String),
    Serial { device: String, baud: u32 },
    Mavros,
}

impl Address {
    pub const FORMS: &str = "udpin:HOST:PORT, udpout:HOST:PORT, tcpin:HOST:PORT, tcpout:HOST:PORT, serial:DEVICE:BAUD or mavros";

    pub fn parse(text: &str) -> Option<Self> {
        if text.trim() == "mavros" {
            return Some(Self::Mavros);
        }
        let (scheme, rest) = text.trim().split_once(':')?;
        let (place, number) = rest.rsplit_once(':')?;
        let number: u32 = number.parse().ok().filter(|&number| number > 0)?;
        let is_socket = u16::try_from(number).is_ok() && !place.contains('/');
        let socket = is_socket.then(|| format!("{place}:{number}"));
        match scheme {
            _ if place.is_empty() => None,
            "udpin" => socket.map(Self::UdpIn),
            "udpout" => socket.map(Self::UdpOut),
            "tcpin" => socket.map(Self::TcpIn),
            "tcpout" => socket.map(Self::TcpOut),
            "serial" => Some(Self::Serial {
                device: place.into(),
                baud: number,
            }),
            _ => None,
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UdpIn(socket) => write!(out, "udpin:{socket}"),
            Self::UdpOut(socket) => write!(out, "udpout:{socket}"),
            Self::TcpIn(socket) => write!(out, "tcpin:{socket}"),
            Self::TcpOut(socket) => write!(out, "tcpout:{socket}"),
            Self::Serial { device, baud } => write!(out, "serial:{device}:{baud}"),
            Self::Mavros => write!(out, "mavros"),
        }
    }
}
