//! An open socket, serial port or way through MAVROS, as bytes.
//!
//! The `mavlink` crate's own connections answer only the last sender of a datagram, which would
//! send one vehicle's mission to another's address on a shared port.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{
    IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream, ToSocketAddrs, UdpSocket,
};
use std::sync::Arc;
use std::time::Duration;

use super::address::Address;
use super::mavros::Mavros;

/// The longest that a read or a write blocks.
const LONGEST_BLOCK: Duration = Duration::from_millis(200);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

/// Where bytes came from, and so where the answer goes.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Peer {
    /// The link has one other end.
    #[default]
    Sole,
    /// The sender of a datagram to a listening port.
    Socket(SocketAddr),
    /// The MAVROS of this system id.
    Mavros(u8),
}

pub enum Port {
    UdpIn(UdpSocket),
    UdpOut(UdpSocket),
    Tcp(TcpStream),
    Serial(Box<dyn serialport::SerialPort>),
    Mavros(Arc<Mavros>),
}

impl Port {
    /// `tcpin` blocks until a client connects.
    pub fn open(address: &Address, mavros: Option<&Arc<Mavros>>) -> io::Result<Self> {
        let port = match address {
            Address::UdpIn(local) => Self::UdpIn(UdpSocket::bind(local)?),
            Address::UdpOut(remote) => Self::UdpOut(first_that_works(remote, connect_udp)?),
            Address::TcpIn(local) => Self::Tcp(TcpListener::bind(local)?.accept()?.0),
            Address::TcpOut(remote) => Self::Tcp(first_that_works(remote, |remote| {
                TcpStream::connect_timeout(&remote, CONNECT_TIMEOUT)
            })?),
            Address::Serial { device, baud } => Self::Serial(
                serialport::new(device, *baud)
                    .timeout(LONGEST_BLOCK)
                    .open()?,
            ),
            Address::Mavros => Self::Mavros(Arc::clone(mavros.ok_or_else(|| {
                io::Error::other("only the ROS node mavlink_bridge can reach MAVROS")
            })?)),
        };
        match &port {
            Self::UdpIn(socket) | Self::UdpOut(socket) => {
                socket.set_read_timeout(Some(LONGEST_BLOCK))?;
                socket.set_write_timeout(Some(LONGEST_BLOCK))?;
            }
            Self::Tcp(stream) => {
                stream.set_read_timeout(Some(LONGEST_BLOCK))?;
                stream.set_write_timeout(Some(LONGEST_BLOCK))?;
                stream.set_nodelay(true)?;
            }
            Self::Serial(_) | Self::Mavros(_) => {}
        }
        Ok(port)
    }

    pub fn try_clone(&self) -> io::Result<Self> {
        Ok(match self {
            Self::UdpIn(socket) => Self::UdpIn(socket.try_clone()?),
            Self::UdpOut(socket) => Self::UdpOut(socket.try_clone()?),
            Self::Tcp(stream) => Self::Tcp(stream.try_clone()?),
            Self::Serial(port) => Self::Serial(port.try_clone()?),
            Self::Mavros(mavros) => Self::Mavros(Arc::clone(mavros)),
        })
    }

    /// How many bytes came and from whom; None if none did for now. After an error the port is dead.
    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<Option<(usize, Peer)>> {
        let from_stream = |count| match count {
            0 => Err(io::Error::other("closed by the other end")),
            _ => Ok((count, Peer::Sole)),
        };
        let outcome = match self {
            Self::UdpIn(socket) => socket
                .recv_from(buffer)
                .map(|(count, from)| (count, Peer::Socket(from))),
            Self::UdpOut(socket) => socket.recv(buffer).map(|count| (count, Peer::Sole)),
            Self::Tcp(stream) => stream.read(buffer).and_then(from_stream),
            Self::Serial(port) => port.read(buffer).and_then(from_stream),
            Self::Mavros(mavros) => match mavros.read(LONGEST_BLOCK) {
                Some((system, frame)) => Ok((frame.as_slice().read(buffer)?, Peer::Mavros(system))),
                None => return Ok(None),
            },
        };
        match outcome.as_ref().map_err(io::Error::kind) {
            Err(ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => Ok(None),
            // Only `udpout` reads this: nobody listens there yet.
            Err(ErrorKind::ConnectionRefused) => Ok(None),
            _ => outcome.map(Some),
        }
    }

    pub fn write(&mut self, bytes: &[u8], to: Peer) -> io::Result<()> {
        match (self, to) {
            (Self::UdpIn(socket), Peer::Socket(to)) => socket.send_to(bytes, to).map(drop),
            (Self::Mavros(mavros), Peer::Mavros(system)) => {
                mavros.write(system, bytes);
                Ok(())
            }
            (Self::UdpIn(_) | Self::Mavros(_), _) => Err(ErrorKind::NotConnected.into()),
            (Self::UdpOut(socket), _) => socket.send(bytes).map(drop),
            (Self::Tcp(stream), _) => stream.write_all(bytes),
            (Self::Serial(port), _) => port.write_all(bytes),
        }
    }
}

fn first_that_works<T>(host: &str, connect: fn(SocketAddr) -> io::Result<T>) -> io::Result<T> {
    let no_address = Err(ErrorKind::AddrNotAvailable.into());
    let addresses = host.to_socket_addrs()?;
    addresses.fold(no_address, |outcome, address| {
        outcome.or_else(|_| connect(address))
    })
}

fn connect_udp(remote: SocketAddr) -> io::Result<UdpSocket> {
    let any = match remote.ip() {
        IpAddr::V4(_) => IpAddr::from(Ipv4Addr::UNSPECIFIED),
        IpAddr::V6(_) => IpAddr::from(Ipv6Addr::UNSPECIFIED),
    };
    let socket = UdpSocket::bind((any, 0))?;
    socket.connect(remote)?;
    Ok(socket)
}
