/** What the file engines run on: one event loop, and streams of messages to peers that have proven their keys. */
@NullMarked
package dev.shredmesh.transfer.link;

import org.jspecify.annotations.NullMarked;
