//! Little-endian fields of a binary file, with errors that name their byte.

use std::fmt::Display;

use glam::{Vec2, Vec3};
use nom::number::complete::{le_f32, le_i32, le_u8, le_u16, le_u32};

use crate::context::Context;
use crate::{Error, encoding};

/// A stretch of a file, read from the front.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor<'a> {
    rest: &'a [u8],
    /// Where the stretch ends in the file.
    end: usize,
}

impl<'a> Cursor<'a> {
    /// A whole file. What is read from it once is in proportion to its bytes, so those are counted.
    pub fn new(file: &'a [u8], context: &Context) -> Result<Self, Error> {
        context.budget.spend(file.len(), |cause| Error::new(format!("the file {cause}")))?;
        Ok(Self { rest: file, end: file.len() })
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::at_byte(self.offset(), cause)
    }

    /// Splits off the next `length` bytes, which hold `what`.
    pub fn take(&mut self, length: usize, what: impl Display) -> Result<Self, Error> {
        let left = self.rest.len();
        let rest = self.rest.split_off(..length);
        let rest = rest.ok_or_else(|| {
            self.error(format!("{length} bytes are needed for {what}, but {left} are left"))
        })?;
        Ok(Self { rest, end: self.offset() })
    }

    fn parse<T>(
        &mut self,
        parser: impl Fn(&'a [u8]) -> nom::IResult<&'a [u8], T, ()>,
    ) -> Result<T, Error> {
        let (rest, value) = parser(self.rest).map_err(|_| self.error("a number is cut short"))?;
        self.rest = rest;
        Ok(value)
    }

    pub fn u8(&mut self) -> Result<u8, Error> {
        self.parse(le_u8)
    }

    pub fn u32(&mut self) -> Result<u32, Error> {
        self.parse(le_u32)
    }

    pub fn u16(&mut self) -> Result<u16, Error> {
        self.parse(le_u16)
    }

    pub fn i32(&mut self) -> Result<i32, Error> {
        self.parse(le_i32)
    }

    /// A 32-bit number that cannot be negative.
    pub fn size(&mut self, what: &str) -> Result<usize, Error> {
        let start = *self;
        usize::try_from(self.i32()?).map_err(|_| start.error(format!("{what} is negative")))
    }

    /// A 32-bit index into `count` things.
    pub fn index(&mut self, count: usize, what: &str) -> Result<u32, Error> {
        let start = *self;
        start.within(self.i32()?, count, what)
    }

    /// A 16-bit index into `count` things.
    pub fn short_index(&mut self, count: usize, what: &str) -> Result<u32, Error> {
        let start = *self;
        start.within(self.u16()?.into(), count, what)
    }

    fn within(&self, index: i32, count: usize, what: &str) -> Result<u32, Error> {
        let good = u32::try_from(index).ok().filter(|&index| (index as usize) < count);
        good.ok_or_else(|| self.error(format!("{what} {index} does not exist: there are {count}")))
    }

    pub fn f32(&mut self) -> Result<f32, Error> {
        let start = *self;
        let number = Some(self.parse(le_f32)?).filter(|number| number.is_finite());
        number.ok_or_else(|| start.error("a number is not finite"))
    }

    pub fn vec2(&mut self) -> Result<Vec2, Error> {
        Ok(Vec2::new(self.f32()?, self.f32()?))
    }

    pub fn vec3(&mut self) -> Result<Vec3, Error> {
        Ok(self.vec2()?.extend(self.f32()?))
    }

    /// Text up to a zero byte or the end.
    pub fn string(&mut self, context: &Context) -> String {
        let mut halves = self.rest.splitn(2, |&byte| byte == 0);
        let text = halves.next().unwrap_or_default();
        self.rest = halves.next().unwrap_or_default();
        encoding::string(text, context)
    }

    /// A 16-bit count, and that many items.
    pub fn short_list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        (0..self.u16()?).map(|_| item(self)).collect()
    }

    /// Counts the work that the part starting here asks for.
    pub fn spend(&self, values: usize, what: &str, context: &Context) -> Result<(), Error> {
        context.budget.spend(values, |cause| self.error(format!("{what} {cause}")))
    }
}
