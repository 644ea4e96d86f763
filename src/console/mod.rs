//! The ground-control console: a web server round the planner and a [`station`](crate::station).
//!
//! The `routes` convert and call. A `job` is what the operator edits, `plans` makes and keeps its
//! plans, a `view` is a plan as the page draws it, and a `flight` is a mission that is flown or
//! rehearsed. Every request first passes the `guard`. `docs/console.md` lists the routes.

mod flight;
mod guard;
mod job;
mod launcher;
mod page;
mod plans;
mod presets;
mod refusal;
mod routes;
mod view;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::{env, io};

use self::flight::Flights;
#[cfg(feature = "ros")]
pub(crate) use self::flight::Relay;
use self::guard::Guard;
use self::job::{Job, Store};
use self::plans::Plans;
use crate::{ErrorKind, Field, Result, Settings};

/// How a console is served. The default is safe: loopback, a random token, and no commands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Where to listen. Port 0 takes a free one.
    pub address: SocketAddr,
    /// The names, other than `localhost`, by which a browser may reach this computer.
    pub host_names: Vec<String>,
    /// What every request must bear. None for a random one.
    pub token: Option<String>,
    /// Where jobs are kept. It is made when it is first needed.
    pub jobs_folder: PathBuf,
    /// Whether the operator may send missions and mode changes to real vehicles.
    pub allows_commands: bool,
    /// The file of the key that signs every link to a real vehicle. None leaves them unsigned.
    pub signing_key_file: Option<String>,
}

/// A console that is being served, on threads of its own, until the process ends.
pub struct Console {
    url: String,
    state: Arc<State>,
    server: JoinHandle<io::Result<()>>,
}

/// What the routes share.
struct State {
    jobs: Store,
    plans: Plans,
    flights: Flights,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            address: (Ipv4Addr::LOCALHOST, 0).into(),
            host_names: Vec::new(),
            token: env::var("FIELD_COVERAGE_TOKEN").ok(),
            jobs_folder: env::home_dir()
                .unwrap_or_default()
                .join("field-coverage-jobs"),
            allows_commands: false,
            signing_key_file: None,
        }
    }
}

impl Console {
    /// Listens, and returns at once. Fails if the address is taken, the token is too short or the key is unsound.
    pub fn start(options: &Options) -> Result<Self> {
        let guard = Guard::new(options)?;
        let failed = |error: io::Error| {
            let address = options.address;
            ErrorKind::Settings.because(format!("the console cannot listen on {address}: {error}"))
        };
        let listener = TcpListener::bind(options.address).map_err(failed)?;
        let address = reachable(listener.local_addr().map_err(failed)?);
        let folder = std::path::absolute(&options.jobs_folder).map_err(failed)?;
        let state = Arc::new(State {
            flights: Flights::new(&folder, options)?,
            jobs: Store::new(folder),
            plans: Plans::default(),
        });
        let url = format!("http://{address}/?token={}", guard.token());
        let router = routes::router(Arc::clone(&state), guard);
        let server = thread::spawn(move || {
            listener.set_nonblocking(true)?;
            let mut runtime = tokio::runtime::Builder::new_current_thread();
            runtime.enable_all().build()?.block_on(async {
                axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await
            })
        });
        Ok(Self { url, state, server })
    }

    /// The page's address, with its token.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Makes this file's fields the job that the page opens, and returns the file's warnings.
    /// A saved job with the same shapes is opened in place of a new one.
    pub fn open_field(&self, path: &Path) -> Result<Vec<String>> {
        let (field, warnings) = Field::read(path, &Settings::default())?;
        let opened = self.state.jobs.adopt(Job::of_field(&field));
        opened.map_err(|refusal| ErrorKind::File.because(refusal.message))?;
        Ok(warnings)
    }

    /// Shows the page in the user's browser.
    pub fn open_browser(&self) -> io::Result<()> {
        launcher::open(&self.url, self.state.jobs.folder())
    }

    /// Shows a mission that the caller runs. The caller feeds the relay from its own loop.
    #[cfg(feature = "ros")]
    pub(crate) fn attach(&self) -> Relay {
        self.state.flights.attach()
    }

    /// Blocks for as long as the console is served.
    pub fn wait(self) -> io::Result<()> {
        let broken = |_| Err(io::Error::other("the server broke down"));
        self.server.join().unwrap_or_else(broken)
    }
}

/// A browser cannot be sent to "every address".
fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(ip) if ip.is_unspecified() => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(ip) if ip.is_unspecified() => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}

/// One request that breaks down must not take the console with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A number that an earlier run of the console is unlikely to have used, and that JavaScript holds exactly.
fn first_id() -> u64 {
    (unix_time_s() * 1000.0) as u64
}

fn unix_time_s() -> f64 {
    let elapsed = std::time::UNIX_EPOCH.elapsed();
    elapsed.unwrap_or_default().as_secs_f64()
}
