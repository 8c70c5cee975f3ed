//! What is to be shown, and how.

use super::difference::Difference;
use crate::Extent;
use crate::text::one_line;

/// The ways to show a file. The method of the same name describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// [`Explainer::listing`](super::Explainer::listing)
    Listing,
    /// [`Explainer::summary`](super::Explainer::summary)
    Summary,
    /// [`Explainer::json`](super::Explainer::json)
    Json,
    /// [`Explainer::html`](super::Explainer::html)
    Html,
}

#[derive(Clone, Debug)]
pub(super) struct Request<F> {
    pub format: F,
    pub name: &'static str,
    pub variant: Option<String>,
    pub title: String,
    pub page_start: u64,
    pub extent: Extent,
    /// The stream's name and its offset in a larger file.
    pub entry: Option<(Option<String>, u64)>,
    pub difference: Option<Difference>,
}

impl<F> Request<F> {
    pub fn new(format: F, name: &'static str, title: &str) -> Self {
        let (title, extent) = (title.to_owned(), Extent::default());
        Self {
            format,
            name,
            variant: None,
            title,
            page_start: 0,
            extent,
            entry: None,
            difference: None,
        }
    }

    /// The same request, with its format in another type.
    pub fn of<G>(&self, format: G) -> Request<G> {
        let Self { name, page_start, extent, .. } = *self;
        let (variant, title, entry) =
            (self.variant.clone(), self.title.clone(), self.entry.clone());
        Request {
            format,
            name,
            variant,
            title,
            page_start,
            extent,
            entry,
            difference: self.difference.clone(),
        }
    }

    pub fn format_name(&self) -> &str {
        self.variant.as_deref().unwrap_or(self.name)
    }

    /// Where the stream lies in a larger file, if it does.
    pub fn heading(&self) -> Option<String> {
        let (name, offset) = self.entry.as_ref()?;
        Some(format!("{} at byte {offset}", name.as_deref().map_or("stream".to_owned(), one_line)))
    }
}
