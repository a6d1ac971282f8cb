//! Draws curves as SVG or PNG.

use std::error::Error as StdError;
use std::path::Path;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use super::results::{Curve, printable};
use super::statistics::Point;
use crate::files::store;
use crate::{Error, Result};

const SIZE: (u32, u32) = (900, 620);
pub(crate) const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub(crate) const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 0, 0),
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

pub(crate) type Drawn = std::result::Result<(), Box<dyn StdError>>;

/// The signal-to-noise ratio on the horizontal axis of a plot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// Eb/N0, the energy of a payload bit over the noise density.
    EbN0,
    /// Es/N0, the energy of a QPSK symbol over the noise density.
    EsN0,
}

impl Axis {
    fn name(self) -> &'static str {
        match self {
            Self::EbN0 => "Eb/N0 (dB)",
            Self::EsN0 => "Es/N0 of QPSK (dB)",
        }
    }

    fn level(self, point: &Point) -> f64 {
        match self {
            Self::EbN0 => point.ebn0_db,
            Self::EsN0 => point.esn0_db,
        }
    }
}

/// What a plot shows against the signal-to-noise ratio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The block error rate.
    Bler,
    /// The list size times the passes per frame.
    AverageList,
}

pub(crate) struct Plot<'a> {
    pub title: &'a str,
    pub curves: &'a [Curve],
    pub quantity: Quantity,
    pub axis: Axis,
}

/// Refuses a name that no plot can have, for use before a long run.
pub fn check_plot_name(path: &Path) -> Result<()> {
    is_png(path).map(drop)
}

/// Whether `path` asks for PNG, or else for SVG.
fn is_png(path: &Path) -> Result<bool> {
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "png" || extension == "svg" => Ok(extension == "png"),
        _ => Err(Error::input(path.display(), "a plot's name must end in .svg or .png")),
    }
}

/// Something that can draw itself on a white sheet.
pub(crate) trait Picture {
    fn draw<B: DrawingBackend<ErrorType: 'static>>(&self, area: &DrawingArea<B, Shift>) -> Drawn;
}

/// Writes a `picture` as SVG or PNG, by the extension of its `path`.
pub(crate) fn save(picture: &impl Picture, path: &Path) -> Result<()> {
    let bytes =
        render(picture, is_png(path)?).map_err(|error| Error::input(path.display(), error))?;
    store::write(path, bytes)
}

fn render(picture: &impl Picture, as_png: bool) -> std::result::Result<Vec<u8>, Box<dyn StdError>> {
    fn present<B: DrawingBackend<ErrorType: 'static>>(picture: &impl Picture, backend: B) -> Drawn {
        let area = backend.into_drawing_area();
        area.fill(&WHITE)?;
        picture.draw(&area)?;
        Ok(area.present()?)
    }
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| "the font is damaged")?;
    if !as_png {
        let mut svg = String::new();
        present(picture, SVGBackend::with_string(&mut svg, SIZE))?;
        return Ok(svg.into());
    }
    let (mut pixels, mut png) = (vec![0; 3 * (SIZE.0 * SIZE.1) as usize], Vec::new());
    present(picture, BitMapBackend::with_buffer(&mut pixels, SIZE))?;
    let mut encoder = png::Encoder::new(&mut png, SIZE.0, SIZE.1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(&pixels)?;
    Ok(png)
}

impl Picture for Plot<'_> {
    fn draw<B: DrawingBackend<ErrorType: 'static>>(&self, area: &DrawingArea<B, Shift>) -> Drawn {
        let (low, high) = extent(self.points().filter_map(|point| self.values(point)).flatten())
            .unwrap_or((1e-3, 1.0));
        match self.quantity {
            Quantity::Bler => {
                let decades = 10f64.powf(low.log10().floor())..10f64.powf(high.log10().ceil());
                let name = "Block error rate, with 95% intervals";
                self.chart(area, decades.log_scale(), name, |value| format!("{value:.0e}"))
            }
            Quantity::AverageList => {
                let range = 0.95 * low..1.05 * high;
                self.chart(area, range, "Average list size", |value| format!("{value:.1}"))
            }
        }
    }
}

impl Plot<'_> {
    /// The low end of a point's interval, its value and the high end. A point without errors gives
    /// `None`, since it has no place on a logarithmic axis.
    fn values(&self, point: &Point) -> Option<[f64; 3]> {
        match self.quantity {
            Quantity::Bler => {
                (point.bler > 0.0).then_some([point.bler_low, point.bler, point.bler_high])
            }
            Quantity::AverageList => Some([point.average_list; 3]),
        }
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        self.curves.iter().flat_map(|curve| &curve.points)
    }

    fn chart<B: DrawingBackend<ErrorType: 'static>, Y>(
        &self,
        area: &DrawingArea<B, Shift>,
        range: Y,
        name: &str,
        format: fn(&f64) -> String,
    ) -> Drawn
    where
        Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
    {
        let (left, right) =
            extent(self.points().map(|point| self.axis.level(point))).unwrap_or((0.0, 1.0));
        let mut chart = ChartBuilder::on(area)
            .caption(printable(self.title), (FONT, 22))
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .build_cartesian_2d(left - 0.1..right + 0.1, range)?;
        chart
            .configure_mesh()
            .x_desc(self.axis.name())
            .y_desc(name)
            .y_label_formatter(&format)
            .x_max_light_lines(0)
            .light_line_style(RGBColor(240, 240, 240))
            .label_style((FONT, 17))
            .draw()?;
        for (index, curve) in self.curves.iter().enumerate() {
            let style = COLOURS[index % COLOURS.len()].stroke_width(if index < COLOURS.len() {
                2
            } else {
                1
            });
            let points = || {
                curve
                    .points
                    .iter()
                    .filter_map(|point| Some((self.axis.level(point), self.values(point)?)))
            };
            chart
                .draw_series(LineSeries::new(points().map(|(x, [_, y, _])| (x, y)), style))?
                .label(curve.printable_label())
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
            chart.draw_series(points().map(|(x, [low, y, high])| {
                ErrorBar::new_vertical(x, low, y, high, style.stroke_width(1).filled(), 6)
            }))?;
        }
        let corner = if self.quantity == Quantity::Bler {
            SeriesLabelPosition::LowerLeft
        } else {
            SeriesLabelPosition::UpperRight
        };
        let mut legend = chart.configure_series_labels();
        Ok(legend
            .position(corner)
            .label_font((FONT, 17))
            .background_style(WHITE)
            .border_style(BLACK)
            .draw()?)
    }
}

pub(crate) fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}
