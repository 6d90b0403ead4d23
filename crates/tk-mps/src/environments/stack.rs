//! The blocks of one side, of which the farthest may wait in a file.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use super::block::Block;

#[derive(Debug)]
pub(super) struct Stack<S: Sector, T: Scalar> {
    /// The spaces of `energy` and `open` of the blocks in the file, which lie end to end.
    stored: Vec<[HomSpace<S>; 2]>,
    file: Option<File>,
    file_len: u64,
    /// The last is the top, and is always here.
    resident: VecDeque<Block<S, T>>,
    pub resident_bytes: usize,
}

impl<S: Sector, T: Scalar> Stack<S, T> {
    pub fn new() -> Self {
        Self {
            stored: Vec::new(),
            file: None,
            file_len: 0,
            resident: VecDeque::new(),
            resident_bytes: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.stored.len() + self.resident.len()
    }

    pub fn top(&self) -> Result<&Block<S, T>> {
        self.resident
            .back()
            .ok_or_else(|| error!(Argument, "the environments have not been started"))
    }

    pub fn push(&mut self, block: Block<S, T>) {
        self.resident_bytes += block.bytes();
        self.resident.push_back(block);
    }

    pub fn pop(&mut self) -> Result<()> {
        if self.resident.len() == 1 {
            self.read_back().map_err(|error| error.context("cannot read back an environment"))?;
        }
        self.resident_bytes -= self.resident.pop_back().map_or(0, |block| block.bytes());
        Ok(())
    }

    pub fn replace_top(&mut self, block: Block<S, T>) {
        self.resident_bytes -= self.resident.pop_back().map_or(0, |block| block.bytes());
        self.push(block);
    }

    /// The memory that [`store_farthest`](Self::store_farthest) could free in the end.
    pub fn spare_bytes(&self) -> usize {
        self.resident_bytes - self.resident.back().map_or(0, Block::bytes)
    }

    /// The file has no name, so the system removes it however the process ends.
    pub fn store_farthest(&mut self, folder: &Path) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(folder)?),
        };
        let block = &self.resident[0];
        file.seek(SeekFrom::Start(self.file_len))?;
        for tensor in [&block.energy, &block.open] {
            file.write_all(bytemuck::cast_slice(tensor.entries()))?;
        }
        self.stored.push([block.energy.space().clone(), block.open.space().clone()]);
        self.file_len += block.bytes() as u64;
        self.resident_bytes -= block.bytes();
        self.resident.pop_front();
        Ok(())
    }

    fn read_back(&mut self) -> Result<()> {
        let (Some([energy, open]), Some(file)) = (self.stored.last(), &mut self.file) else {
            return Ok(());
        };
        let mut block =
            Block { energy: TensorMap::zeros_in(energy)?, open: TensorMap::zeros_in(open)? };
        let start = self.file_len - block.bytes() as u64;
        let mut read = || {
            file.seek(SeekFrom::Start(start))?;
            file.read_exact(bytemuck::cast_slice_mut(block.energy.entries_mut()))?;
            file.read_exact(bytemuck::cast_slice_mut(block.open.entries_mut()))?;
            file.set_len(start)
        };
        read().map_err(|error| error!(Io, "{error}"))?;
        self.stored.pop();
        self.file_len = start;
        self.resident_bytes += block.bytes();
        self.resident.push_front(block);
        Ok(())
    }
}
