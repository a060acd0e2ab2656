using System.Collections.Immutable;
using MongoDB.Driver.Core.Events;

namespace MongoRepo.IntegrationTests.Querying;

public sealed class ResultTests : DatabaseTest
{
    public sealed record Job(int Id, string Queue, int Rank, string? FirstOwner = null, string[]? Labels = null);

    public interface IJobs : IRepository<Job>
    {
        Task<Job?> FindByQueueAsync(string queue);
        Job? GetByRank(int rank);
        ValueTask<Job?> ReadFirstByQueueOrderByRankDescAsync(string queue);
        Job[] QueryTop2ByQueueOrderByRank(string queue);
        Task<ISet<Job>> SearchJobsByQueueAsync(string queue);
        ValueTask<ImmutableArray<Job>> FindByQueueAsync(Limit limit, string queue, Sort? sort, CancellationToken token);
        IAsyncEnumerable<Job> StreamByQueueOrderByRank(string queue, CancellationToken token = default);
        int CountByQueue(string queue);
        Task<long> CountTop2ByQueueAsync(string queue);
        ValueTask<bool> ExistsByRankAsync(int rank);
        void DeleteByRank(int rank);
        ValueTask RemoveByIdGreaterThanAsync(int id);
        Task<bool> DeleteByFirstOwnerAsync(string owner);
        Task<int> DeleteTop2ByQueueOrderByRankAsync(string queue);
        Task<IReadOnlyList<Job>> DeleteByQueueOrderByRankAsync(string queue);
        Task<Job?> DeleteFirstByOrderByRankAsync();
        Task<Job?> RemoveByQueueAsync(string queue);
        Task<List<string>> FindDistinctQueueByRankLessThanAsync(int rank);
        Task<List<string>> FindDistinctFirstOwnerByOrderByFirstOwnerDescAsync();
        Task<Page<string>> FindDistinctLabelsByAsync(PageRequest page);
        Task<long> CountDistinctQueueByAsync();
        Task<long[]> FindTop2RankByQueueOrderByRankDescAsync(string queue);
        Task<int?> FindRankByIdAsync(int id);
    }

    private IJobs Jobs => Get<IJobs>();

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<IJobs>();

    [SetUp]
    public async Task StoreJobs()
    {
        await Jobs.InsertAllAsync([new(1, "a", 30, "x"), new(2, "a", 10, "y"), new(3, "a", 20, "x"), new(4, "b", 40)]);
        Commands.Clear();
    }

    [Test]
    public async Task FindOne_NoneOneOrTwoMatches_GivesNullTheEntityOrAnError()
    {
        Assert.That(await Jobs.FindByQueueAsync("none"), Is.Null);
        Assert.That(Sent("find"), Bson.Is("{ find: 'job', filter: { Queue: 'none' }, limit: 2 }"));
        Assert.That(Jobs.GetByRank(10)!.Id, Is.EqualTo(2));
        Assert.That((await Jobs.ReadFirstByQueueOrderByRankDescAsync("a"))!.Id, Is.EqualTo(1));

        var error = await Assert.ThrowsAsync<NonUniqueResultException>(() => Jobs.FindByQueueAsync("a"));
        Assert.That(error.Message, Does.StartWith("IJobs.FindByQueueAsync gives one result"));
    }

    [Test]
    public async Task FindMany_EachCollectionType_HonoursOrderAndLimit()
    {
        Assert.That(Ids(Jobs.QueryTop2ByQueueOrderByRank("a")), Is.EqualTo([2, 3]));
        Assert.That(Ids(await Jobs.SearchJobsByQueueAsync("a")), Is.EquivalentTo([1, 2, 3]));
        Assert.That(
            Ids(await Jobs.FindByQueueAsync(new Limit(2), "a", Sort.Parse("rank,desc"), default)), Is.EqualTo([1, 3]));
        Assert.That(Ids(await Jobs.StreamByQueueOrderByRank("a").ToListAsync()), Is.EqualTo([2, 3, 1]));
    }

    [Test]
    public async Task CountAndExists_GiveNumbersAndFlags()
    {
        Assert.That((Jobs.CountByQueue("a"), await Jobs.CountTop2ByQueueAsync("a")), Is.EqualTo((3, 2)));
        Assert.That((await Jobs.ExistsByRankAsync(10), await Jobs.ExistsByRankAsync(11)), Is.EqualTo((true, false)));
        Assert.That(Sent("find"), Bson.Is("{ find: 'job', filter: { Rank: 11 }, projection: { _id: 1 }, limit: 1 }"));
    }

    [Test]
    public async Task Delete_NothingOrAFlagReturned_Deletes()
    {
        Jobs.DeleteByRank(10);
        await Jobs.RemoveByIdGreaterThanAsync(3);

        Assert.That(await Jobs.DeleteByFirstOwnerAsync("y"), Is.False);
        Assert.That(Ids(await Jobs.FindAllAsync()), Is.EquivalentTo([1, 3]));
        Assert.That(await Jobs.DeleteByFirstOwnerAsync("x"), Is.True);
    }

    [Test]
    public async Task DeleteTop_MoreMatchesThanLimit_RemovesOnlyTheFirstInOrder()
    {
        Assert.That(await Jobs.DeleteTop2ByQueueOrderByRankAsync("a"), Is.EqualTo(2));

        Assert.That(Ids(await Jobs.FindAllAsync()), Is.EquivalentTo([1, 4]));
    }

    [Test]
    public async Task Delete_EntitiesReturned_GivesWhatItRemoved()
    {
        await Assert.ThrowsAsync<NonUniqueResultException>(() => Jobs.RemoveByQueueAsync("a"));

        Assert.That(Ids(await Jobs.DeleteByQueueOrderByRankAsync("a")), Is.EqualTo([2, 3, 1]));
        Assert.That((await Jobs.RemoveByQueueAsync("b"))!.Id, Is.EqualTo(4));
        Assert.That(await Jobs.CountAsync(), Is.Zero);
    }

    [Test]
    public async Task DeleteFirst_ManyCallersAtOnce_EachEntityGoesToOne()
    {
        var taken = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => Jobs.DeleteFirstByOrderByRankAsync()));

        Assert.That(taken.Select(job => job?.Id), Is.EquivalentTo(new int?[] { 1, 2, 3, 4, null, null }));
    }

    [Test]
    public async Task NamedProperty_GivesItsValues()
    {
        await Jobs.SaveAllAsync([new(5, "c", 50, Labels: ["q", "p"]), new(6, "c", 60, Labels: ["p", "r"])]);

        Assert.That(await Jobs.FindDistinctQueueByRankLessThanAsync(45), Is.EqualTo(["a", "b"]));
        Assert.That(await Jobs.FindDistinctFirstOwnerByOrderByFirstOwnerDescAsync(), Is.EqualTo(["y", "x"]));
        Assert.That(await Jobs.CountDistinctQueueByAsync(), Is.EqualTo(3));
        Assert.That(await Jobs.FindTop2RankByQueueOrderByRankDescAsync("a"), Is.EqualTo([30L, 20L]));
        Assert.That((await Jobs.FindRankByIdAsync(2), await Jobs.FindRankByIdAsync(9)), Is.EqualTo((10, (int?)null)));
        var page = await Jobs.FindDistinctLabelsByAsync(new PageRequest(0, 2));
        Assert.That((string.Concat(page.Items), page.TotalCount), Is.EqualTo(("pq", 3)));
    }

    [Test]
    public async Task CancellationToken_Cancelled_StopsQueriesAndStreams()
    {
        var cancelled = new CancellationToken(canceled: true);

        await Assert.CatchAsync<OperationCanceledException>(
            () => Jobs.FindByQueueAsync(new Limit(1), "a", null, cancelled).AsTask());
        await Assert.CatchAsync<OperationCanceledException>(
            () => Jobs.StreamByQueueOrderByRank("a", cancelled).ToListAsync().AsTask());
        await Assert.CatchAsync<OperationCanceledException>(
            () => Jobs.StreamByQueueOrderByRank("a").ToListAsync(cancelled).AsTask());
    }

    [Test]
    public void BlockingMethod_UsesTheDriversBlockingCalls_SoNeverLeavesItsThread()
    {
        var threads = new List<int>();
        var jobs = Container(
            options => options.ConfigureClient = settings => settings.ClusterConfigurator = cluster =>
                cluster.Subscribe<CommandSucceededEvent>(reply =>
                {
                    if (reply.CommandName is "find" or "aggregate" or "delete")
                    {
                        threads.Add(Environment.CurrentManagedThreadId);
                    }
                }),
            Register).GetRequiredService<IJobs>();

        jobs.GetByRank(10);
        jobs.CountByQueue("a");
        jobs.DeleteByRank(10);

        Assert.That(threads, Is.EqualTo(Enumerable.Repeat(Environment.CurrentManagedThreadId, 3)));
    }

    private static IEnumerable<int> Ids(IEnumerable<Job> jobs) => jobs.Select(job => job.Id);
}
