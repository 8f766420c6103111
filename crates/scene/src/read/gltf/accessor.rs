//! Accessors: rows of numbers of any type, which may be interleaved or sparse.

use std::borrow::Cow;

use super::data::Data;
use super::json::{Accessor, Index, Size};
use crate::read::{Component, limits};

/// Its bytes are known to hold all its rows.
pub struct Table<'a> {
    pub bytes: Cow<'a, [u8]>,
    pub rows: usize,
    pub stride: usize,
    pub width: usize,
    pub component: Component,
    pub normalized: bool,
}

impl Accessor {
    pub fn component(&self) -> Result<Component, String> {
        Ok(match self.component_type.0 {
            5120 => Component::I8,
            5121 => Component::U8,
            5122 => Component::I16,
            5123 => Component::U16,
            5124 => Component::I32,
            5125 => Component::U32,
            5126 => Component::F32,
            other => return Err(format!("an accessor has the unknown component type {other}.")),
        })
    }

    fn width(&self) -> Result<usize, String> {
        let shapes = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)];
        let width = shapes.iter().find(|(shape, _)| *shape == self.shape).map(|(_, width)| *width);
        width.ok_or_else(|| format!("an accessor has the type “{}”, which is of no use there.", self.shape))
    }
}

impl Data<'_> {
    pub fn table(&self, accessor: Index) -> Result<Table<'_>, String> {
        let (index, accessor) = accessor.find(&self.gltf.accessors, "accessor")?;
        let (component, width) = (accessor.component()?, accessor.width()?);
        let size = component.size() * width;
        let mut table = match accessor.buffer_view.0 {
            Some(_) => self.stored(index, accessor, accessor.count, component, width)?,
            None => {
                limits::check_bytes(accessor.count.0 * size as u64)?;
                let rows = accessor.count.0 as usize;
                Table { bytes: vec![0; rows * size].into(), rows, stride: size, width, component, normalized: false }
            }
        };
        table.normalized = accessor.normalized;
        if let Some(sparse) = &accessor.sparse {
            let places = self.stored(index, &sparse.indices, sparse.count, sparse.indices.component()?, 1)?;
            let values = self.stored(index, &sparse.values, sparse.count, component, width)?;
            for (place, value) in places.indices().into_iter().zip(values.bytes.chunks(values.stride)) {
                if place as usize >= table.rows {
                    return Err(format!("sparse accessor {index} replaces row {place}, but has {}.", table.rows));
                }
                table.bytes.to_mut()[place as usize * table.stride..][..size].copy_from_slice(&value[..size]);
            }
        }
        Ok(table)
    }

    fn stored(
        &self,
        index: usize,
        at: &Accessor,
        rows: Size,
        component: Component,
        width: usize,
    ) -> Result<Table<'_>, String> {
        let (view, size) = (self.view(at.buffer_view)?, (component.size() * width) as u64);
        let stride = at.buffer_view.find(&self.gltf.buffer_views, "buffer view")?.1.byte_stride.0;
        let stride = if stride == 0 { size } else { stride };
        if stride < size {
            return Err(format!("the rows of accessor {index} are {size} bytes long, but only {stride} bytes apart."));
        }
        let end = at.byte_offset.0 + rows.0.checked_sub(1).map_or(0, |last| last * stride + size);
        if end > view.len() as u64 {
            return Err(format!("accessor {index} needs {end} bytes, but its buffer view has {}.", view.len()));
        }
        let bytes = view[at.byte_offset.0 as usize..end as usize].into();
        Ok(Table { bytes, rows: rows.0 as usize, stride: stride as usize, width, component, normalized: false })
    }
}

impl Table<'_> {
    /// All its rows, or the `picked` ones, which must exist. Columns that it lacks are 1.
    pub fn floats<const N: usize>(&self, picked: Option<&[u32]>) -> Vec<[f32; N]>
    where
        [f32; N]: bytemuck::Pod,
    {
        if picked.is_none() && self.component == Component::F32 && self.width == N && self.stride == 4 * N {
            return bytemuck::pod_collect_to_vec(&self.bytes);
        }
        let mut rows = vec![[1.0; N]; picked.map_or(self.rows, <[u32]>::len)];
        self.fill(rows.as_flattened_mut(), N, picked);
        rows
    }

    /// Row after row.
    pub fn flat(&self) -> Vec<f32> {
        let mut values = vec![0.0; self.rows * self.width];
        self.fill(&mut values, self.width, None);
        values
    }

    /// Fills as many of `values` as it has columns.
    pub fn read_row(&self, row: usize, values: &mut [f32]) {
        let ((scale, least), width) = (self.scale_and_least(), values.len().min(self.width));
        self.fill_row(&mut values[..width], &self.bytes[row * self.stride..], scale, least);
    }

    fn scale_and_least(&self) -> (f64, f64) {
        let scale = if self.normalized { self.component.full_scale().recip() } else { 1.0 };
        let is_signed = matches!(self.component, Component::I8 | Component::I16);
        (scale, if self.normalized && is_signed { -1.0 } else { f64::NEG_INFINITY })
    }

    fn fill(&self, values: &mut [f32], width: usize, picked: Option<&[u32]>) {
        let (scale, least) = self.scale_and_least();
        for (place, row) in values.chunks_exact_mut(width).enumerate() {
            let start = picked.map_or(place, |picked| picked[place] as usize) * self.stride;
            self.fill_row(&mut row[..width.min(self.width)], &self.bytes[start..], scale, least);
        }
    }

    /// A function of its own, since browsers optimise WebAssembly only between calls.
    #[inline(never)]
    fn fill_row(&self, row: &mut [f32], bytes: &[u8], scale: f64, least: f64) {
        for (column, value) in row.iter_mut().enumerate() {
            let stored = self.component.read(&bytes[column * self.component.size()..]).unwrap_or_default() * scale;
            *value = if stored < least { least } else { stored } as f32;
        }
    }

    /// Its first column, as whole numbers.
    pub fn indices(&self) -> Vec<u32> {
        match (self.component, self.stride, self.width) {
            (Component::U32, 4, 1) => bytemuck::pod_collect_to_vec(&self.bytes),
            (Component::U16, 2, 1) => {
                self.bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair).into()).collect()
            }
            _ => {
                self.bytes.chunks(self.stride).map(|row| self.component.read(row).unwrap_or_default() as u32).collect()
            }
        }
    }
}
