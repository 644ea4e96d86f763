//! Lines, faces, dots and words as markers that RViz takes without complaint.

use r2r::geometry_msgs::msg::{Point as Vertex, Vector3};
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

pub type Colour = [u8; 3];

pub struct Drawing {
    header: Header,
    markers: Vec<Marker>,
}

impl Drawing {
    /// It starts by erasing the one before.
    pub fn new(header: Header) -> Self {
        let erase = Marker {
            header: header.clone(),
            action: Marker::DELETEALL as i32,
            ..Default::default()
        };
        Self {
            header,
            markers: vec![erase],
        }
    }

    pub fn into_message(self) -> MarkerArray {
        let markers = self.markers;
        MarkerArray { markers }
    }

    /// Two ends to a line. RViz reports a marker without points as an error.
    pub fn lines(&mut self, name: &str, colour: Colour, width_m: f64, ends: Vec<Vertex>) {
        if !ends.is_empty() {
            let marker = self.add(name, Marker::LINE_LIST as i32, colour, width_m);
            (marker.points, marker.scale.y, marker.scale.z) = (ends, 0.0, 0.0);
        }
    }

    /// Three corners to a triangle.
    pub fn triangles(&mut self, name: &str, colour: Colour, opacity: f32, corners: Vec<Vertex>) {
        if !corners.is_empty() {
            let marker = self.add(name, Marker::TRIANGLE_LIST as i32, colour, 1.0);
            (marker.points, marker.color.a) = (corners, opacity);
        }
    }

    pub fn dot(&mut self, name: &str, colour: Colour, diameter_m: f64, at: Vertex) {
        let marker = self.add(name, Marker::SPHERE as i32, colour, diameter_m);
        marker.pose.position = at;
    }

    pub fn text(&mut self, name: &str, colour: Colour, height_m: f64, at: Vertex, text: &str) {
        let marker = self.add(name, Marker::TEXT_VIEW_FACING as i32, colour, height_m);
        (marker.pose.position, marker.text) = (at, text.into());
    }

    fn add(&mut self, name: &str, kind: i32, colour: Colour, scale: f64) -> &mut Marker {
        let [r, g, b] = colour.map(|part| f32::from(part) / 255.0);
        let id = self.markers.len() as i32;
        self.markers.push_mut(Marker {
            header: self.header.clone(),
            ns: name.into(),
            id,
            type_: kind,
            scale: Vector3 {
                x: scale,
                y: scale,
                z: scale,
            },
            color: ColorRGBA { r, g, b, a: 1.0 },
            ..Default::default()
        })
    }
}
