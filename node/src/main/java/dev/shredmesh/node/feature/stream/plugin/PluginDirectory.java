package dev.shredmesh.node.feature.stream.plugin;

import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.wire.file.FileErrors;
import java.io.Closeable;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.jar.JarFile;
import java.util.stream.Stream;

/**
 * The plugins in a directory's jars. The jars share one class loader, so a plugin's libraries may lie beside it. A jar or
 * a plugin that does not load is reported, and the others run.
 */
public final class PluginDirectory implements Closeable {
    private static final int MAX_PLUGINS = 64;

    private final List<Plugin> plugins = new ArrayList<>();
    private final List<String> problems = new ArrayList<>();
    private final URLClassLoader loader;

    public PluginDirectory(Path directory) throws IOException {
        List<URL> classPath = new ArrayList<>();
        try (Stream<Path> files = Files.list(directory)) {
            for (Path file : files.sorted().toList()) {
                if (isJar(file) && opens(file)) {
                    classPath.add(file.toUri().toURL());
                }
            }
        }
        classPath.add(directory.toUri().toURL());
        loader = new URLClassLoader("plugins", classPath.toArray(URL[]::new), Plugin.class.getClassLoader());
        load();
        if (plugins.isEmpty() && problems.isEmpty()) {
            problems.add(
                    "SOF_PLUGIN_DIR=" + directory + " holds no plugin: a jar must name its class in META-INF/services/"
                            + Plugin.class.getName() + ".");
        }
    }

    public List<Plugin> plugins() {
        return List.copyOf(plugins);
    }

    /** Whole sentences. */
    public List<String> problems() {
        return List.copyOf(problems);
    }

    @Override
    public void close() throws IOException {
        loader.close();
    }

    private void load() {
        Iterator<Plugin> found = ServiceLoader.load(Plugin.class, loader).iterator();
        for (int attempt = 0; attempt <= MAX_PLUGINS; attempt++) {
            try {
                if (!found.hasNext()) {
                    return;
                }
                if (attempt < MAX_PLUGINS) {
                    Plugin plugin = found.next();
                    Interests.of(plugin); // Links its methods here, where a missing library costs only this plugin.
                    plugins.add(plugin);
                }
            } catch (ServiceConfigurationError | LinkageError e) {
                problems.add(
                        "A plugin in SOF_PLUGIN_DIR does not load: " + (e instanceof LinkageError ? e : e.getMessage())
                                + (e.getCause() == null ? "" : ": " + e.getCause()) + ".");
            }
        }
        problems.add("SOF_PLUGIN_DIR names more than " + MAX_PLUGINS + " plugins; the rest do not run.");
    }

    private static boolean isJar(Path file) {
        String name = String.valueOf(file.getFileName()).toLowerCase(Locale.ROOT);
        return name.endsWith(".jar") && !name.startsWith(".");
    }

    /** A class loader passes over a broken jar in silence. */
    private boolean opens(Path jar) {
        try {
            new JarFile(jar.toFile()).close();
            return true;
        } catch (IOException e) {
            problems.add(jar + " is not a jar that can be read: " + FileErrors.reason(e) + ".");
            return false;
        }
    }
}
