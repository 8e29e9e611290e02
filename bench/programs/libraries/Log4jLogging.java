import java.util.Properties;
import org.apache.log4j.*;

public class Log4jLogging {
    public static void main(String[] args) throws Exception {
        Properties settings = new Properties();
        settings.put("log4j.rootLogger", "INFO, console");
        settings.put("log4j.logger.shop.till", "DEBUG");
        settings.put("log4j.appender.console", "org.apache.log4j.ConsoleAppender");
        settings.put("log4j.appender.console.layout", "org.apache.log4j.PatternLayout");
        settings.put("log4j.appender.console.layout.ConversionPattern", "%-5p [%t] %c{1} %M:%L %x %X{user} - %m%n");
        PropertyConfigurator.configure(settings);

        Logger shop = Logger.getLogger("shop");
        Logger till = Logger.getLogger("shop.till");
        NDC.push("order-7");
        MDC.put("user", "kim");
        shop.debug("hidden");
        till.debug("shown");
        shop.error("failed", new IllegalStateException("out of stock"));
        Thread worker = new Thread(() -> till.warn("from another thread"), "worker");
        worker.start();
        worker.join();

        AsyncAppender queue = new AsyncAppender();
        queue.addAppender(new ConsoleAppender(new SimpleLayout()));
        till.setAdditivity(false);
        till.addAppender(queue);
        for (int i = 0; i < 5; i++) till.info("queued " + i);
        LogManager.shutdown();
    }
}
