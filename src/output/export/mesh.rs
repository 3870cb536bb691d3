//! Meshes as binary STL, OBJ and 3MF.

use std::io::{self, Write};
use std::path::Path;

use rayon::prelude::*;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::svg::escape;
use super::{Format, Targets};
use crate::base::budget::Cancel;
use crate::output::mesh::{self, Mesh, MeshFacts};
use crate::output::render::{Error, Options, Report, Scene, timed};

/// The vertices or triangles that one thread encodes at a time, and how many such chunks are held at once.
const CHUNK: usize = 4096;
const CHUNKS_AT_ONCE: usize = 32;

const CONTENT_TYPES: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>
"#;
const RELATIONSHIPS: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>
"#;

/// Meshes `scene` and writes it to `path`, with the mask of its picture if `targets` has one.
pub(crate) fn write_mesh(
    scene: &Scene,
    options: &Options,
    path: &Path,
    targets: &Targets,
) -> Result<(Report, MeshFacts), Error> {
    let format = Format::of(path)?;
    let mut file = targets.create(path)?;
    let (mut report, facts) = options.run(|options| {
        let (mesh, facts, mut report) = mesh::build(scene, options, targets.millimetres)?;
        let encoder = Encoder { mesh: &mesh, cancel: &options.cancel };
        let written = timed(&mut report.seconds.write, || match format {
            Format::Stl => encoder.stl(&mut file),
            Format::Obj => encoder.obj(&mut file),
            _ => encoder.three_mf(scene, &mut file),
        });
        options.checkpoint(1.0)?;
        written.map_err(Error::writing(path))?;
        Ok((report, facts))
    })?;
    if targets.mask.is_some() {
        report.complete &= super::write(scene, options, &Targets { picture: None, ..*targets })?.complete;
    }
    timed(&mut report.seconds.write, || file.commit())?;
    Ok((report, facts))
}

struct Encoder<'a> {
    mesh: &'a Mesh,
    cancel: &'a Cancel,
}

impl Encoder<'_> {
    fn stl(&self, out: &mut impl Write) -> io::Result<()> {
        // A header that starts with "solid" would announce the text format.
        write!(out, "{:80}", "frac binary STL, in millimetres")?;
        out.write_all(&(self.mesh.triangles.len() as u32).to_le_bytes())?;
        let facet = |triangle: &[u32; 3], bytes: &mut Vec<u8>| {
            let [a, b, c] = triangle.map(|vertex| self.mesh.vertices[vertex as usize]);
            let mut record = [0; 50];
            let numbers = [self.mesh.normal(*triangle), a, b, c];
            for (field, number) in record.as_chunks_mut().0.iter_mut().zip(numbers.as_flattened()) {
                *field = number.to_le_bytes();
            }
            bytes.write_all(&record)
        };
        self.in_chunks(&self.mesh.triangles, facet, |chunks| write_chunks(out, chunks))
    }

    fn obj(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "# frac mesh, in millimetres")?;
        let vertex = |[x, y, z]: &[f32; 3], text: &mut Vec<u8>| writeln!(text, "v {x} {y} {z}");
        self.in_chunks(&self.mesh.vertices, vertex, |chunks| write_chunks(out, chunks))?;
        let face = |[a, b, c]: &[u32; 3], text: &mut Vec<u8>| writeln!(text, "f {} {} {}", a + 1, b + 1, c + 1);
        self.in_chunks(&self.mesh.triangles, face, |chunks| write_chunks(out, chunks))
    }

    fn three_mf(&self, scene: &Scene, out: &mut impl Write) -> io::Result<()> {
        // In memory, where sizes can be written before their data. Not every slicer reads them from behind it.
        let mut archive = ZipWriter::new(io::Cursor::new(Vec::new()));
        let options = SimpleFileOptions::default().compression_level(Some(super::deflate::LEVEL.into()));
        let head = model_head(scene);
        for (name, text) in
            [("[Content_Types].xml", CONTENT_TYPES), ("_rels/.rels", RELATIONSHIPS), ("3D/3dmodel.model", &head)]
        {
            archive.start_file(name, options)?;
            archive.write_all(text.as_bytes())?;
        }
        let vertex = |[x, y, z]: &[f32; 3], text: &mut Vec<u8>| writeln!(text, r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
        self.in_chunks(&self.mesh.vertices, vertex, |chunks| write_chunks(&mut archive, chunks))?;
        archive.write_all(b"</vertices>\n<triangles>\n")?;
        let triangle =
            |[a, b, c]: &[u32; 3], text: &mut Vec<u8>| writeln!(text, r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#);
        self.in_chunks(&self.mesh.triangles, triangle, |chunks| write_chunks(&mut archive, chunks))?;
        let tail = "</triangles>\n</mesh>\n</object>\n</resources>\n<build><item objectid=\"2\"/></build>\n</model>\n";
        archive.write_all(tail.as_bytes())?;
        out.write_all(archive.finish()?.get_ref())
    }

    /// Encodes `items` on all threads, and hands the bytes to `sink` in order.
    fn in_chunks<T: Sync>(
        &self,
        items: &[T],
        encode: impl Fn(&T, &mut Vec<u8>) -> io::Result<()> + Sync,
        mut sink: impl FnMut(&[Vec<u8>]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut buffers = vec![Vec::new(); CHUNKS_AT_ONCE];
        for batch in items.chunks(CHUNK * CHUNKS_AT_ONCE).take_while(|_| !self.cancel.is_cancelled()) {
            batch.par_chunks(CHUNK).zip(&mut buffers).try_for_each(|(chunk, bytes)| {
                bytes.clear();
                chunk.iter().try_for_each(|item| encode(item, bytes))
            })?;
            sink(&buffers[..batch.len().div_ceil(CHUNK)])?;
        }
        Ok(())
    }
}

fn write_chunks(out: &mut impl Write, chunks: &[Vec<u8>]) -> io::Result<()> {
    chunks.iter().try_for_each(|chunk| out.write_all(chunk))
}

/// The model up to its first vertex. The object has the layers' names and the first one's colour.
fn model_head(scene: &Scene) -> String {
    let mut names: Vec<&str> = scene.layers.iter().filter_map(|layer| layer.name.as_deref()).collect();
    names.dedup();
    let name = if names.is_empty() { "shape".to_owned() } else { escape(&names.join(", ")) };
    let [red, green, blue, _] = scene.solid_color(0).0;
    format!(
        r##"<?xml version="1.0" encoding="UTF-8"?>
<model unit="millimeter" xml:lang="en-US" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">
<metadata name="Title">{name}</metadata>
<metadata name="Application">frac</metadata>
<resources>
<basematerials id="1"><base name="colour" displaycolor="#{red:02X}{green:02X}{blue:02X}"/></basematerials>
<object id="2" type="model" name="{name}" pid="1" pindex="0">
<mesh>
<vertices>
"##
    )
}
