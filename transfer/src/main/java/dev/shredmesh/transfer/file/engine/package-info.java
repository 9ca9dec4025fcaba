/** What the file engines share: messages, failures, worker lanes, rate limits, and the record of each transfer. */
@NullMarked
package dev.shredmesh.transfer.file.engine;

import org.jspecify.annotations.NullMarked;
