package dev.shredmesh.node.platform.telemetry;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.wire.metric.Metrics;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import io.prometheus.metrics.model.snapshots.Quantiles;
import io.prometheus.metrics.model.snapshots.SummarySnapshot;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/** Writes {@link Metrics}, and the {@link StandardMetrics}, in Prometheus's text format. */
public final class PrometheusText {
    public static final String CONTENT_TYPE = PrometheusTextFormatWriter.CONTENT_TYPE;

    private static final String QUANTILE = "quantile";

    private PrometheusText() {}

    public static String of(Metrics metrics) throws IOException {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        PrometheusTextFormatWriter.create()
                .write(
                        text,
                        new MetricSnapshots(Stream.concat(
                                        metrics.read().stream().map(PrometheusText::snapshot),
                                        StandardMetrics.read().stream())
                                .toList()));
        return text.toString(UTF_8);
    }

    private static MetricSnapshot snapshot(Metrics.Reading reading) {
        if (reading.kind() == Metrics.Kind.COUNTER) {
            CounterSnapshot.Builder counter = CounterSnapshot.builder()
                    .name(reading.name().replaceFirst("_total$", ""))
                    .help(reading.help());
            reading.samples()
                    .forEach((labels, value) -> counter.dataPoint(CounterSnapshot.CounterDataPointSnapshot.builder()
                            .labels(labels(labels))
                            .value(value)
                            .build()));
            return counter.build();
        }
        if (reading.samples().keySet().stream().anyMatch(labels -> labels.indexOf(QUANTILE) == 0)) {
            return summary(reading);
        }
        GaugeSnapshot.Builder gauge =
                GaugeSnapshot.builder().name(reading.name()).help(reading.help());
        reading.samples()
                .forEach((labels, value) -> gauge.dataPoint(GaugeSnapshot.GaugeDataPointSnapshot.builder()
                        .labels(labels(labels))
                        .value(value)
                        .build()));
        return gauge.build();
    }

    /** Prometheus keeps the label {@code quantile} for summaries. */
    private static MetricSnapshot summary(Metrics.Reading reading) {
        Quantiles.Builder quantiles = Quantiles.builder();
        reading.samples().forEach((labels, value) -> quantiles.quantile(Double.parseDouble(labels.get(1)), value));
        return SummarySnapshot.builder()
                .name(reading.name())
                .help(reading.help())
                .dataPoint(SummarySnapshot.SummaryDataPointSnapshot.builder()
                        .quantiles(quantiles.build())
                        .build())
                .build();
    }

    private static Labels labels(List<String> pairs) {
        return Labels.of(pairs.toArray(String[]::new));
    }
}
