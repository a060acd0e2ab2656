using MongoRepo.Scenarios.Linq;

namespace MongoRepo.IntegrationTests.Linq;

/// <summary>
/// The queries are in MongoRepo.Scenarios, because only a process of their own shows what they register with the
/// driver, and only such a one can be in another time zone.
/// </summary>
public sealed class DifferentialTests : DatabaseTest
{
    [TestCase("linq")]
    [TestCase("linq-camel")]
    public async Task EveryQuery_ByEveryRoute_AgreesWithLinqToObjectsAndRegistersNoEntity(string scenario)
    {
        using var process = ChildProcess.Scenario(scenario, DatabaseName, ("TZ", "America/New_York"));

        var lines = await process.Finish();

        Assert.That(lines, Is.EqualTo([$"ran {QueryCase.All.Count}"]), string.Join(Environment.NewLine, lines));
    }
}
