package dev.shredmesh.node.cli.capture;

import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.wire.capture.CaptureReader;

/** One of the things that {@code inspect} can print. It hears of each datagram, and then of its fate. */
interface Report extends AdmissionListener {
    default void onDatagram(CaptureReader capture) {}

    void print();
}
