//! A chart once it is drawn.

/// One picture, as an SVG document.
///
/// The SVG has no style, id, script or link, so it can be saved as a file or put into any page as
/// it is. Its looks may change between releases.
#[derive(Clone, Debug, PartialEq)]
pub struct Plot {
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) caption: String,
    pub(crate) description: String,
    pub(crate) svg: String,
}

impl Plot {
    /// Small letters, digits and hyphens, such as `patients-per-arm`: fit for a file's name, and
    /// unique among the plots that came with it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The title, as plain text.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// How to read the plot, as plain text.
    pub fn caption(&self) -> &str {
        &self.caption
    }

    /// The text alternative: the caption, and the figures that the plot shows.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The document.
    pub fn svg(&self) -> &str {
        &self.svg
    }
}
