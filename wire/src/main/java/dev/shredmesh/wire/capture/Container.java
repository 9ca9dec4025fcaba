package dev.shredmesh.wire.capture;

import java.io.IOException;

/** One file format: cuts a stream into frames. Ending in the middle of a record is an {@code EOFException}. */
interface Container {
    /** False at the end of the file. */
    boolean next(Frame frame) throws IOException;
}
