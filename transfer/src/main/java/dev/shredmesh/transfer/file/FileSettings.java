package dev.shredmesh.transfer.file;

import java.nio.file.Path;

/**
 * What the operator decides for all transfers.
 *
 * @param bytesPerSec the limit on file bytes in each direction, or 0
 */
public record FileSettings(Path receiveDirectory, long bytesPerSec) {}
