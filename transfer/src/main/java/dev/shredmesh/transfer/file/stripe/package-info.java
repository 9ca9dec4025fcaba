/** Reed-Solomon parity over stripes of chunks: the layout, encoding as chunks pass, and rebuilding from disk. */
@NullMarked
package dev.shredmesh.transfer.file.stripe;

import org.jspecify.annotations.NullMarked;
