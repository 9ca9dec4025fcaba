/** Downloads one file by its root from several peers at once. The receiver owns the queue, and each peer takes what it can carry. */
@NullMarked
package dev.shredmesh.transfer.file.download;

import org.jspecify.annotations.NullMarked;
