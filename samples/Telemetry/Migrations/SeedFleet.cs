using Telemetry.Owners;
using Telemetry.Readings;

namespace Telemetry.Migrations;

/// <summary>Imports the owners, and gives each device an hour of readings.</summary>
[Migration("001-seed-fleet")]
public sealed class SeedFleet(IOwnerRepository owners, IReadingRepository readings, TimeProvider clock) : IMigration
{
    // The unique indexes come first, so that they check the file.
    public async Task PrepareAsync(IMongoTemplate template, CancellationToken cancellationToken)
    {
        await template.EnsureIndexesAsync<Owner>(cancellationToken);
        await template.EnsureIndexesAsync<Reading>(cancellationToken);
    }

    public async Task UpAsync(IMongoTemplate template, CancellationToken cancellationToken)
    {
        await template.ImportJsonAsync<Owner>("Migrations/owners.json", cancellationToken);

        var now = clock.GetUtcNow();
        var times = Enumerable.Range(1, 30).Select(step => now.AddMinutes(-2 * step)).ToList();
        var devices = await owners.FindDevicesByAsync(cancellationToken);
        await readings.InsertAllAsync(devices.SelectMany(_ => times, Simulator.Measure), cancellationToken);
    }
}
