//! The body of an answer, which a thread may still be working on. Dropping it, as when the page goes away, stops that work.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use hyper::body::{Body, Bytes, Frame, SizeHint};
use serde_json::json;
use tokio::sync::mpsc::{self, UnboundedReceiver};

use crate::base::budget::Cancel;
use crate::base::limits::THREAD_STACK;
use crate::front::terminal::no_thread;
use crate::language::interpreter::Error;
use crate::language::live::{Outbox, message};

pub(super) struct Reply {
    first: Option<Vec<u8>>,
    rest: Option<Work>,
}

struct Work {
    parts: UnboundedReceiver<Result<Vec<u8>, Error>>,
    cancel: Cancel,
}

impl Drop for Work {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl Reply {
    pub fn whole(bytes: impl Into<Vec<u8>>) -> Self {
        Self { first: Some(bytes.into()), rest: None }
    }

    /// Starts `work` on a thread, and waits for the first part that it sends. A later error becomes a part too.
    pub async fn of(work: impl FnOnce(&Cancel, &Outbox) -> Result<(), Error> + Send + 'static) -> Result<Self, Error> {
        let ((sender, parts), cancel) = (mpsc::unbounded_channel(), Cancel::new());
        let mut rest = Work { parts, cancel: cancel.clone() };
        let run = move || {
            let errors = sender.clone();
            let send: Outbox = Arc::new(move |part| _ = sender.send(Ok(part)));
            _ = work(&cancel, &send).map_err(|error| errors.send(Err(error)).is_ok());
        };
        std::thread::Builder::new().stack_size(THREAD_STACK).spawn(run).map_err(no_thread)?;
        Ok(Self { first: rest.parts.recv().await.transpose()?, rest: Some(rest) })
    }
}

impl Body for Reply {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        let part = match (self.first.take(), &mut self.rest) {
            (None, Some(work)) => std::task::ready!(work.parts.poll_recv(context))
                .map(|part| part.unwrap_or_else(|error| message(json!({ "error": error.report() }), &[]))),
            (first, _) => first,
        };
        Poll::Ready(part.map(|bytes| Ok(Frame::data(bytes.into()))))
    }

    fn size_hint(&self) -> SizeHint {
        match self.rest {
            None => SizeHint::with_exact(self.first.as_ref().map_or(0, Vec::len) as u64),
            Some(_) => SizeHint::new(),
        }
    }
}
