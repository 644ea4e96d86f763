//! The qualities of service that the nodes use.

use std::time::Duration;

use r2r::QosProfile;

/// The last message is kept for subscribers that come later.
pub fn latched() -> QosProfile {
    QosProfile::default().transient_local().keep_last(1)
}

/// Best effort and volatile, which matches every publisher. Deep enough for a whole fleet's
/// reports on one topic.
pub fn telemetry() -> QosProfile {
    QosProfile::sensor_data().keep_last(256)
}

/// As MAVROS's router has on its own topics.
pub fn mavros() -> QosProfile {
    telemetry().keep_last(1000)
}

/// Deep enough for a burst of requests or replies.
pub fn service() -> QosProfile {
    QosProfile::services_default().keep_last(1000)
}

/// As rcl gives the other client libraries.
pub fn rosout() -> QosProfile {
    latched().keep_last(1000).lifespan(Duration::from_secs(10))
}
