using Microsoft.Extensions.Logging;

namespace MongoRepo.IntegrationTests.Querying;

/// <summary>Names that only describe what their attributes do, though they read like conditions or limits.</summary>
public sealed class DescriptiveNameTests : DatabaseTest
{
    public sealed record Account(int Id, int Amount, bool Done);

    public interface IIncreases : IRepository<Account>
    {
#pragma warning disable MR0009
        [Query]
        [Update("{ $inc: { Amount: ?0 } }")]
        long IncreaseByAmount(int amount);

        [Query]
        [Update("{ $inc: { Amount: ?0 } }")]
        long RaiseByAmounts(int amount);

        [Query]
        [Update("{ $set: { Amount: 0 } }")]
        long ResetGrowthByAmount();
#pragma warning restore MR0009
    }

    public interface IRanks : IRepository<Account>
    {
#pragma warning disable MR0009
        [Query("{ Amount: { $gte: 2 } }")]
        [Update("{ $set: { Amount: 9 } }")]
        long RewardTop2();

        [Query("{ Amount: { $lte: 2 } }")]
        List<Account> FindFirst2Days();

        [Query(Sort = "{ Amount: -1, Id: 1 }")]
        List<Account> FindAllByPopularity();
#pragma warning restore MR0009
    }

    public interface IPlain : IRepository<Account>
    {
        [Query]
        [Update("{ $inc: { Amount: ?0 } }")]
        long RaiseByDoneTrue(int amount);

        [Query("{ Done: true }", Sort = "{ Amount: -1, Id: 1 }")]
        List<Account> FindTop2Days();

        [Aggregation("{ $match: { Done: true } }", "{ $sort: { _id: -1 } }", "{ $limit: 2 }")]
        List<Account> FindTop2ByDoneTrueOrderByIdDesc();
    }

    private static readonly Account[] All =
        [.. Enumerable.Range(1, 9).Select(id => new Account(id, 1 + (id % 3), id % 2 == 0))];

    [SetUp]
    public Task Fill() => Template.InsertAllAsync(All);

    [Test]
    public async Task Update_WithAnEmptyQueryAndNoArgumentLeftForTheName_ChangesEveryDocumentAndWarns()
    {
        var accounts = Template.GetRepository<IIncreases>();

        accounts.IncreaseByAmount(2);
        accounts.RaiseByAmounts(10);

        Assert.That(await accounts.FindAllAsync(), Is.EqualTo(All.Select(it => it with { Amount = it.Amount + 12 })));
        Assert.That(accounts.ResetGrowthByAmount(), Is.EqualTo(All.Length));
        Assert.That(Logs.At(LogLevel.Warning), Has.Count.EqualTo(3).And.All.Contain("updates every document"));
    }

    [Test]
    public void Name_ThatDescribesItsFilterOrSort_ReachesEveryMatchAndWarns()
    {
        var accounts = Template.GetRepository<IRanks>();

        Assert.That(accounts.FindFirst2Days(), Is.EquivalentTo(All.Where(it => it.Amount <= 2)));
        Assert.That(accounts.FindAllByPopularity(), Is.EqualTo(All.OrderByDescending(it => it.Amount)));
        Assert.That(accounts.RewardTop2(), Is.EqualTo(All.Count(it => it.Amount >= 2)));
        Assert.That(Logs.At(LogLevel.Warning), Has.Count.EqualTo(3));
    }

    [Test]
    public void Name_WhoseMeaningIsPlain_IsKeptWithNoWarning()
    {
        var accounts = Template.GetRepository<IPlain>();
        var done = All.Where(it => it.Done).ToList();

        Assert.That(accounts.FindTop2Days(), Is.EqualTo(done.OrderByDescending(it => it.Amount).Take(2)));
        Assert.That(accounts.FindTop2ByDoneTrueOrderByIdDesc(), Is.EqualTo(done.TakeLast(2).Reverse()));
        Assert.That(accounts.RaiseByDoneTrue(1), Is.EqualTo(done.Count));
        Assert.That(Logs.At(LogLevel.Warning), Is.Empty);
    }
}
