//! Plots the Eb/N0 that each candidate needs against its LUTs.

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::report::{Candidate, Report};
use crate::Result;
use crate::sim::plot::{COLOURS, Drawn, FONT, Picture, extent, save};

impl Report {
    /// Plots each candidate's Eb/N0 against its LUTs with the limits marked, as SVG or PNG by the
    /// file's extension. A point has the candidate's number, counted from 1.
    pub fn save_plot(&self, path: &Path) -> Result<()> {
        save(self, path)
    }
}

impl Picture for Report {
    fn draw<B: DrawingBackend<ErrorType: 'static>>(&self, area: &DrawingArea<B, Shift>) -> Drawn {
        let (requirement, candidates) = (&self.requirement, &self.candidates);
        let place = |candidate: &Candidate| (candidate.lut as f64, candidate.ebn0_db);
        let most_luts = candidates.iter().map(|own| own.lut).chain(requirement.max_luts).max();
        let right = 1.15 * most_luts.unwrap_or(1000) as f64;
        let heights = candidates.iter().map(|own| own.ebn0_db).chain(requirement.ebn0_db);
        let (low, high) =
            extent(heights.chain([self.bound_db])).expect("the bound is always there");
        let (bottom, top) = (low - 0.1, high + 0.2);
        let title = format!(
            "{} payload bits in {} bits, at a block error rate of {:e}",
            requirement.k, requirement.e, requirement.bler
        );
        let mut chart = ChartBuilder::on(area)
            .caption(title, (FONT, 22))
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .build_cartesian_2d(0.0..right, bottom..top)?;
        chart
            .configure_mesh()
            .x_desc(format!("LUTs on the {}", requirement.target))
            .y_desc("Eb/N0 that the core needs (dB)")
            .x_label_formatter(&|luts| format!("{luts:.0}"))
            .y_label_formatter(&|ebn0_db| format!("{ebn0_db:.1}"))
            .max_light_lines(0)
            .label_style((FONT, 17))
            .draw()?;

        let [black, blue, red, green, ..] = COLOURS;
        let across = |ebn0_db: f64| [(0.0, ebn0_db), (right, ebn0_db)];
        let [room, _] = requirement.room().map(|room| room.map(|room| room as f64));
        let limits = [
            Some(("Normal approximation", across(self.bound_db), black)),
            requirement.ebn0_db.map(|ebn0_db| ("The link's Eb/N0", across(ebn0_db), COLOURS[4])),
            room.filter(|&luts| luts < right)
                .map(|luts| ("Limit on LUTs", [(luts, bottom), (luts, top)], COLOURS[5])),
        ];
        for (name, ends, colour) in limits.into_iter().flatten() {
            let style = colour.stroke_width(2);
            chart
                .draw_series([PathElement::new(ends, style)])?
                .label(name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        let kind = |candidate: &Candidate| match candidate.broken_limits.is_empty() {
            _ if self.chosen.as_ref() == Some(candidate) => 0,
            true => 1,
            false => 2,
        };
        let kinds = [("Chosen", green), ("Within the limits", blue), ("Breaks a limit", red)];
        for (index, (name, colour)) in kinds.into_iter().enumerate() {
            let own = candidates.iter().filter(|candidate| kind(candidate) == index);
            let dots: Vec<_> =
                own.map(|candidate| Circle::new(place(candidate), 6, colour.filled())).collect();
            if !dots.is_empty() {
                chart
                    .draw_series(dots)?
                    .label(name)
                    .legend(move |(x, y)| Circle::new((x + 10, y), 6, colour.filled()));
            }
        }
        for (index, candidate) in candidates.iter().enumerate() {
            let (x, y) = chart.backend_coord(&place(candidate));
            area.draw(&Text::new((index + 1).to_string(), (x + 8, y - 22), (FONT, 17)))?;
        }
        Ok(chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerLeft)
            .label_font((FONT, 17))
            .background_style(WHITE)
            .border_style(BLACK)
            .draw()?)
    }
}
