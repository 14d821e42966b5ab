//! What the readers of xlsx and ods share.

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

pub(super) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let attribute = tag.try_get_attribute(name).ok()??;
    Some(attribute.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

/// Passes on the text that an event holds, if any.
pub(super) fn text_of(event: &Event, mut write: impl FnMut(&str)) {
    match event {
        Event::Text(text) => write(&text.xml10_content()),
        Event::CData(text) => write(&text.xml10_content()),
        Event::GeneralRef(entity) => match entity.resolve_char_ref() {
            Ok(Some(c)) => write(c.encode_utf8(&mut [0; 4])),
            _ => write(resolve_xml_entity(&entity.xml10_content()).unwrap_or("\u{fffd}")),
        },
        _ => {}
    }
}
