//! The six parameter services. r2r's own cannot check keys together or add a key, and panic
//! when a reply fails.

use r2r::rcl_interfaces::msg as rcl;
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters,
    SetParametersAtomically,
};
use r2r::{ParameterValue, Publisher};
use serde_json::Value;

use super::node::{Node, Requests};
use super::{convert, descriptor, qos};
use crate::Result;
use crate::config::Key;

/// Dotted keys and their values. Null is a parameter that is not set.
pub type Pairs = Vec<(String, Value)>;

/// What a node's parameters are, and what changing them means.
pub trait Parameters {
    fn pairs(&self) -> Pairs;

    /// Applies all of the changes, or none.
    fn change(&mut self, node: &mut Node, changes: &[(String, Value)]) -> Result<()>;

    /// What a parameter means, and what it accepts.
    fn key(&self, name: &str) -> Option<&'static Key> {
        Key::named(name)
    }

    /// Whether it can be set only at start-up.
    fn is_read_only(&self, name: &str) -> bool;
}

pub struct ParameterServer {
    list: Requests<ListParameters::Service>,
    describe: Requests<DescribeParameters::Service>,
    get: Requests<GetParameters::Service>,
    get_types: Requests<GetParameterTypes::Service>,
    set: Requests<SetParameters::Service>,
    set_atomically: Requests<SetParametersAtomically::Service>,
    events: Publisher<rcl::ParameterEvent>,
}

/// The parameters that the node was started with.
pub fn given(node: &Node) -> Pairs {
    let as_json = |value| match value {
        ParameterValue::NotSet => Value::Null,
        ParameterValue::Bool(flag) => flag.into(),
        ParameterValue::Integer(whole) => whole.into(),
        ParameterValue::Double(number) => json_number(number),
        ParameterValue::String(text) => text.into(),
        ParameterValue::BoolArray(flags) => flags.into(),
        ParameterValue::ByteArray(bytes) => bytes.into(),
        ParameterValue::IntegerArray(wholes) => wholes.into(),
        ParameterValue::DoubleArray(numbers) => numbers.into(),
        ParameterValue::StringArray(texts) => texts.into(),
    };
    // Other client libraries declare these for every node, so shared parameter files hold them.
    let is_ours =
        |key: &str| !key.starts_with("qos_overrides.") && key != "start_type_description_service";
    node.start_up_parameters()
        .into_iter()
        .filter(|(key, _)| is_ours(key))
        .map(|(key, value)| (key, as_json(value)))
        .collect()
}

impl ParameterServer {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            list: node.serve("~/list_parameters")?,
            describe: node.serve("~/describe_parameters")?,
            get: node.serve("~/get_parameters")?,
            get_types: node.serve("~/get_parameter_types")?,
            set: node.serve("~/set_parameters")?,
            set_atomically: node.serve("~/set_parameters_atomically")?,
            events: node.advertise("/parameter_events", qos::service())?,
        })
    }

    /// Answers the requests of the last spin.
    pub fn answer(&mut self, node: &mut Node, parameters: &mut impl Parameters) {
        if let Some(request) = self.list.take() {
            let result = list(parameters.pairs(), &request.message);
            node.reply(request, ListParameters::Response { result });
        }
        if let Some(request) = self.get.take() {
            let values = values_of(parameters, &request.message.names);
            node.reply(request, GetParameters::Response { values });
        }
        if let Some(request) = self.get_types.take() {
            let values = values_of(parameters, &request.message.names);
            let types = values.iter().map(|value| value.type_).collect();
            node.reply(request, GetParameterTypes::Response { types });
        }
        if let Some(request) = self.describe.take() {
            let names = &request.message.names;
            let descriptors = names
                .iter()
                .map(|name| describe(parameters, name))
                .collect();
            node.reply(request, DescribeParameters::Response { descriptors });
        }
        if let Some(request) = self.set_atomically.take() {
            let result = self.change(node, parameters, &request.message.parameters);
            node.reply(request, SetParametersAtomically::Response { result });
        }
        if let Some(request) = self.set.take() {
            // Together first, since some keys are only valid as a pair.
            let changes = &request.message.parameters;
            let together = self.change(node, parameters, changes);
            let results = if together.successful || changes.len() == 1 {
                vec![together; changes.len()]
            } else {
                let singly = |change| self.change(node, parameters, change);
                changes.chunks(1).map(singly).collect()
            };
            node.reply(request, SetParameters::Response { results });
        }
    }

    fn change(
        &self,
        node: &mut Node,
        parameters: &mut impl Parameters,
        changes: &[rcl::Parameter],
    ) -> rcl::SetParametersResult {
        let pair = |change: &rcl::Parameter| (change.name.clone(), from_message(&change.value));
        let outcome = parameters.change(node, &changes.iter().map(pair).collect::<Pairs>());
        if outcome.is_ok() {
            let event = rcl::ParameterEvent {
                stamp: node.header("").stamp,
                node: node.ros.fully_qualified_name().unwrap_or_default(),
                changed_parameters: changes.to_vec(),
                ..Default::default()
            };
            node.publish(&self.events, &event);
        }
        rcl::SetParametersResult {
            successful: outcome.is_ok(),
            reason: outcome.err().map(convert::text).unwrap_or_default(),
        }
    }
}

/// Unset parameters are left out, so that what `ros2 param dump` writes can be loaded again.
fn list(pairs: Pairs, request: &ListParameters::Request) -> rcl::ListParametersResult {
    let is_shallow =
        |rest: &str| request.depth == 0 || (rest.matches('.').count() as u64) < request.depth;
    let is_under = |key: &str, prefix: &String| {
        let rest = key.strip_prefix(prefix);
        rest.is_some_and(|rest| rest.is_empty() || rest.strip_prefix('.').is_some_and(is_shallow))
    };
    let is_wanted = |key: &str| match request.prefixes.as_slice() {
        [] => is_shallow(key),
        prefixes => prefixes.iter().any(|prefix| is_under(key, prefix)),
    };
    let names: Vec<String> = pairs
        .into_iter()
        .filter(|(key, value)| !value.is_null() && is_wanted(key))
        .map(|(key, _)| key)
        .collect();
    let mut prefixes: Vec<String> = names
        .iter()
        .filter_map(|name| Some(name.rsplit_once('.')?.0.into()))
        .collect();
    prefixes.sort();
    prefixes.dedup();
    rcl::ListParametersResult { names, prefixes }
}

fn describe(parameters: &impl Parameters, name: &str) -> rcl::ParameterDescriptor {
    let key = parameters.key(name);
    rcl::ParameterDescriptor {
        name: name.into(),
        read_only: key.is_some() && parameters.is_read_only(name),
        // A whole number passes for a decimal one, and many keys can be unset.
        dynamic_typing: true,
        ..key.map(descriptor::of_key).unwrap_or_default()
    }
}

fn values_of(parameters: &impl Parameters, names: &[String]) -> Vec<rcl::ParameterValue> {
    let pairs: serde_json::Map<_, _> = parameters.pairs().into_iter().collect();
    let value_of = |name| pairs.get(name).map(to_message).unwrap_or_default();
    names.iter().map(value_of).collect()
}

/// The numbers are those of `rcl_interfaces/ParameterType`.
fn to_message(value: &Value) -> rcl::ParameterValue {
    let mut message = rcl::ParameterValue::default();
    if let Some(flag) = value.as_bool() {
        (message.type_, message.bool_value) = (1, flag);
    } else if let Some(whole) = value.as_i64() {
        (message.type_, message.integer_value) = (2, whole);
    } else if let Some(number) = value.as_f64() {
        (message.type_, message.double_value) = (3, number);
    } else if let Some(text) = value.as_str() {
        (message.type_, message.string_value) = (4, convert::text(text));
    }
    message
}

fn from_message(message: &rcl::ParameterValue) -> Value {
    match message.type_ {
        1 => message.bool_value.into(),
        2 => message.integer_value.into(),
        3 => json_number(message.double_value),
        4 => message.string_value.as_str().into(),
        5 => message.byte_array_value.clone().into(),
        6 => message.bool_array_value.clone().into(),
        7 => message.integer_array_value.clone().into(),
        8 => message.double_array_value.clone().into(),
        9 => message.string_array_value.clone().into(),
        _ => Value::Null,
    }
}

/// As a JSON number NaN would become null, and unset the key instead of being refused.
fn json_number(number: f64) -> Value {
    if number.is_finite() {
        number.into()
    } else {
        number.to_string().into()
    }
}
