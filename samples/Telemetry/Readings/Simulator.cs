using MongoDB.Driver;
using Telemetry.Owners;

namespace Telemetry.Readings;

/// <summary>Stands in for the devices: twice a second, a few of them send a reading.</summary>
public sealed partial class Simulator(
    IOwnerRepository owners, IReadingRepository readings, TimeProvider clock, ILogger<Simulator> logger)
    : BackgroundService
{
    private const int DevicesAtATime = 3;

    /// <summary>A load that rises and falls within a minute, with some noise.</summary>
    public static Reading Measure(Device device, DateTimeOffset at)
    {
        var wave = Math.Sin(at.ToUnixTimeMilliseconds() / 5000.0);
        var load = 0.45 + (0.25 * wave) + (0.2 * Random.Shared.NextDouble());
        return new Reading(
            device.Serial,
            Watts: Math.Round(20 + (90 * load), 1),
            CpuPercent: Math.Round(100 * load, 1),
            LatencyMs: Math.Round(4 + (40 * load * Random.Shared.NextDouble()), 1),
            device.Place,
            at.UtcDateTime);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var devices = (await owners.FindDevicesByAsync(stoppingToken)).ToArray();
        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(500), clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var sent = devices.Shuffle().Take(DevicesAtATime).Select(device => Measure(device, clock.GetUtcNow()));
            try
            {
                await readings.InsertAllAsync(sent, stoppingToken);
            }
            catch (Exception error) when (error is MongoException or TimeoutException)
            {
                ReadingsLost(logger, error);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Some readings could not be stored.")]
    private static partial void ReadingsLost(ILogger logger, Exception error);
}
