//! A row of a key table as the descriptor that `ros2 param describe` and rqt show.

use r2r::rcl_interfaces::msg::{
    FloatingPointRange, IntegerRange, ParameterDescriptor, ParameterType,
};

use crate::config::{Key, Rule};

/// All but its name and whether it is read-only.
pub fn of_key(key: &Key) -> ParameterDescriptor {
    let unit = match key.unit {
        "" => String::new(),
        unit => format!(" ({unit})"),
    };
    let mut descriptor = ParameterDescriptor {
        description: format!("{}{unit}. {}", key.label, key.help),
        ..Default::default()
    };
    let whole = |low: u32, high: u32| IntegerRange {
        from_value: low.into(),
        to_value: high.into(),
        step: 1,
    };
    descriptor.type_ = match key.rule {
        Rule::Number(from_value, to_value) => {
            descriptor.floating_point_range = vec![FloatingPointRange {
                from_value,
                to_value,
                step: 0.0,
            }];
            ParameterType::PARAMETER_DOUBLE as u8
        }
        Rule::Whole(low, high) => {
            descriptor.integer_range = vec![whole(low, high)];
            ParameterType::PARAMETER_INTEGER as u8
        }
        Rule::Limit(low) => {
            descriptor.integer_range = vec![whole(0, u32::MAX)];
            descriptor.additional_constraints = format!("0 for no limit, or at least {low}");
            ParameterType::PARAMETER_INTEGER as u8
        }
        Rule::Choice(words) => {
            descriptor.additional_constraints = format!("one of {}", words.join(", "));
            ParameterType::PARAMETER_STRING as u8
        }
        Rule::Flag => ParameterType::PARAMETER_BOOL as u8,
        Rule::Text | Rule::File => ParameterType::PARAMETER_STRING as u8,
    };
    descriptor
}
