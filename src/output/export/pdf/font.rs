//! frac's own letters as a font of the file, so that text looks the same everywhere and can be selected.

use pdf_writer::types::{LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Name, Pdf, Rect, Ref, Str};

use crate::families::lettering::font;
use crate::output::export::drawing::DIGIT_HEIGHT;
use crate::output::render::Label;

/// The units of a glyph in one size of the font.
const UNITS: f32 = 1000.0;
const PEN: f32 = 0.1 * DIGIT_HEIGHT * UNITS;
const BOUNDS: Rect = Rect { x1: -200.0, y1: -400.0, x2: 1400.0, y2: 1200.0 };

/// The character for each code that is used. One of ASCII has its own code.
pub(super) struct Font([Option<char>; 256]);

impl Font {
    /// The font for these labels, unless they have no text. Past 128 other characters, further ones are written as `?`.
    pub fn new(labels: &[Label]) -> Option<Self> {
        let mut characters = [None; 256];
        for character in labels.iter().flat_map(|label| label.text.chars()) {
            let spare = || (128..256).find(|&code| characters[code].is_none_or(|own| own == character));
            match if character.is_ascii() { Some(character as usize) } else { spare() } {
                Some(code) => characters[code] = Some(character),
                None => characters[usize::from(b'?')] = Some('?'),
            }
        }
        characters.iter().any(Option::is_some).then_some(Self(characters))
    }

    pub fn write(&self, pdf: &mut Pdf, next: &mut Ref) -> Ref {
        let used = || (0..=u8::MAX).zip(self.0).filter_map(|(code, character)| Some((code, character?)));
        let advance = |character: char| font::advance(character, DIGIT_HEIGHT * UNITS).round();
        let information = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"UCS"), supplement: 0 };
        let (mut meanings, mut glyphs) = (UnicodeCmap::<u8>::new(Name(b"Custom"), information), Vec::new());
        for (code, character) in used() {
            let mut glyph = Content::new();
            glyph.start_shape_glyph(advance(character), BOUNDS.x1, BOUNDS.y1, BOUNDS.x2, BOUNDS.y2);
            glyph.set_line_width(PEN).set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
            let mut pen = None;
            for ends in font::segments(&font::legible(&character.to_string()), [0.0; 2], DIGIT_HEIGHT * UNITS) {
                let [from, to] = ends.map(|[x, y]| [x.round(), -y.round()]);
                if pen.replace(to) != Some(from) {
                    glyph.move_to(from[0], from[1]);
                }
                glyph.line_to(to[0], to[1]);
            }
            pen.iter().for_each(|_| _ = glyph.stroke());
            glyphs.push((code, format!("uni{:04X}", u32::from(character)), next.bump()));
            pdf.stream(glyphs[glyphs.len() - 1].2, &glyph.finish());
            meanings.pair(code, character);
        }
        let (id, map) = (next.bump(), next.bump());
        pdf.cmap(map, &meanings.finish());
        let mut font = pdf.type3_font(id);
        font.bbox(BOUNDS).matrix([1.0 / UNITS, 0.0, 0.0, 1.0 / UNITS, 0.0, 0.0]).to_unicode(map);
        font.first_char(0).last_char(u8::MAX).widths(self.0.iter().map(|character| character.map_or(0.0, advance)));
        font.char_procs().pairs(glyphs.iter().map(|(_, name, glyph)| (Name(name.as_bytes()), *glyph)));
        let mut encoding = font.encoding_custom();
        let mut differences = encoding.differences();
        glyphs.iter().for_each(|(code, name, _)| _ = differences.consecutive(*code, [Name(name.as_bytes())]));
        id
    }

    /// Sets a label on a page whose y runs downward.
    pub fn show(&self, label: &Label, name: Name, content: &mut Content) {
        let code =
            |character: char| self.0.iter().position(|&own| own == Some(character)).map_or(b'?', |code| code as u8);
        let [x, y] = label.start();
        let matrix = if label.is_upright { [0.0, -1.0, -1.0, 0.0, x, y] } else { [1.0, 0.0, 0.0, -1.0, x, y] };
        content.begin_text().set_font(name, label.size / DIGIT_HEIGHT).set_text_matrix(matrix);
        content.show(Str(&label.text.chars().map(code).collect::<Vec<_>>())).end_text();
    }
}
