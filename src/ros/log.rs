//! Logging to the console and to `/rosout`, which r2r does not publish by itself.

use std::fmt::Display;
use std::panic::Location;
use std::time::SystemTime;

use r2r::rcl_interfaces::msg::Log as Entry;
use r2r::{Clock, LogSeverity, Publisher};

use super::{convert, qos};
use crate::station::{Message, Severity};

pub struct Log {
    name: String,
    /// None on Humble, where rcl publishes every node's log.
    rosout: Option<Publisher<Entry>>,
}

impl Log {
    pub fn new(node: &mut r2r::Node) -> r2r::Result<Self> {
        let rosout =
            (r2r::ROS_DISTRO != "humble").then(|| node.create_publisher("/rosout", qos::rosout()));
        Ok(Self {
            name: node.logger().into(),
            rosout: rosout.transpose()?,
        })
    }

    #[track_caller]
    pub fn info(&self, text: impl Display) {
        self.write(LogSeverity::Info, Entry::INFO as u8, &text);
    }

    #[track_caller]
    pub fn warn(&self, text: impl Display) {
        self.write(LogSeverity::Warn, Entry::WARN as u8, &text);
    }

    #[track_caller]
    pub fn error(&self, text: impl Display) {
        self.write(LogSeverity::Error, Entry::ERROR as u8, &text);
    }

    #[track_caller]
    pub fn tell(&self, message: &Message) {
        match message.severity {
            Severity::Info => self.info(&message.text),
            Severity::Warning => self.warn(&message.text),
            Severity::Error => self.error(&message.text),
        }
    }

    #[track_caller]
    fn write(&self, severity: LogSeverity, level: u8, text: &dyn Display) {
        let (caller, msg) = (Location::caller(), convert::text(text));
        r2r::log(&msg, &self.name, caller.file(), caller.line(), severity);
        let Some(rosout) = &self.rosout else { return };
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        // The console has it already, and there is nowhere else to report a failure.
        let _ = rosout.publish(&Entry {
            stamp: Clock::to_builtin_time(&now),
            level,
            name: self.name.clone(),
            msg,
            file: caller.file().into(),
            function: String::new(),
            line: caller.line(),
        });
    }
}
